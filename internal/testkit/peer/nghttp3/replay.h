#include <nghttp3/nghttp3.h>

typedef struct {
  nghttp3_nv *fields;
  size_t field_count;
  nghttp3_vec instructions, section, feedback;
} exchange;

// Each returns a count of bytes, or one of the library's negative errors.
nghttp3_ssize replay_encode(const exchange *exchanges, size_t count, size_t capacity, size_t blocked);
nghttp3_ssize replay_decode(const exchange *exchanges, size_t count, size_t capacity, size_t blocked);
