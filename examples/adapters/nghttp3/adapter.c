/* An adapter for libnghttp3, in both roles.
 *
 *     cc -O2 -o adapter examples/adapters/nghttp3/adapter.c -lnghttp3
 *     qpacklab check decoder -- ./adapter
 *
 * A request has no spaces, no escapes and no missing members, so searching for a key is enough to read it. */
#define _GNU_SOURCE
#include <inttypes.h>
#include <nghttp3/nghttp3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* after returns what follows a key of the request, such as "stream", or NULL. */
static char *after(char *text, const char *key) {
  char pattern[32];
  int length = snprintf(pattern, sizeof pattern, "\"%s\":", key);
  char *found = strstr(text, pattern);
  return found ? found + length : NULL;
}

static uint64_t number(char *text, const char *key) { return strtoull(after(text, key), NULL, 10); }

static int digit(char c) { return c <= '9' ? c - '0' : c - 'a' + 10; }

/* unhex returns the bytes of a hex string, which the caller frees. */
static nghttp3_vec unhex(char *text, const char *key) {
  char *hex = after(text, key) + 1;
  size_t length = strcspn(hex, "\"") / 2;
  nghttp3_vec bytes = {malloc(length + 1), length};
  for (size_t i = 0; i < length; i++) bytes.base[i] = (uint8_t)(digit(hex[2 * i]) << 4 | digit(hex[2 * i + 1]));
  return bytes;
}

/* The answer is collected here, since an error may still replace it. */
static FILE *out;

static void print_hex(const uint8_t *bytes, size_t length) {
  for (size_t i = 0; i < length; i++) fprintf(out, "%02x", bytes[i]);
}

static void print_buffer(nghttp3_buf *buffer) {
  print_hex(buffer->pos, nghttp3_buf_len(buffer));
  nghttp3_buf_free(buffer, nghttp3_mem_default());
}

static void print_string(const char *key, nghttp3_rcbuf *string) {
  nghttp3_vec bytes = nghttp3_rcbuf_get_buf(string);
  fprintf(out, "\"%s\":\"", key);
  print_hex(bytes.base, bytes.len);
  fputs("\",", out);
  nghttp3_rcbuf_decref(string);
}

/* The library leaves it to its caller to keep blocked sections, and to count them. */
typedef struct section {
  struct section *next;
  int64_t stream;
  nghttp3_qpack_stream_context *context;
  nghttp3_vec data;
  size_t read;
} section;

static nghttp3_qpack_decoder *decoder;
static nghttp3_qpack_encoder *encoder;
static section *waiting;
static uint64_t max_blocked;

static void drop(section **link) {
  section *s = *link;
  *link = s->next;
  nghttp3_qpack_stream_context_del(s->context);
  free(s->data.base);
  free(s);
}

/* resume prints a section and returns 1, or returns 0 if it is blocked, or an error. */
static int resume(section *s, const char *separator) {
  for (int fields = 0;; fields++) {
    nghttp3_qpack_nv field;
    uint8_t flags;
    nghttp3_ssize n = nghttp3_qpack_decoder_read_request(decoder, s->context, &field, &flags, s->data.base + s->read,
                                                         s->data.len - s->read, 1);
    if (n < 0) return (int)n;
    s->read += (size_t)n;
    if (flags & NGHTTP3_QPACK_DECODE_FLAG_BLOCKED) return 0;
    if (fields == 0) fprintf(out, "%s{\"stream\":%" PRId64 ",\"fields\":[", separator, s->stream);
    if (flags & NGHTTP3_QPACK_DECODE_FLAG_EMIT) {
      fputs(fields ? ",{" : "{", out);
      print_string("name", field.name);
      print_string("value", field.value);
      fprintf(out, "\"never_index\":%s}", field.flags & NGHTTP3_NV_FLAG_NEVER_INDEX ? "true" : "false");
    }
    if (flags & NGHTTP3_QPACK_DECODE_FLAG_FINAL) {
      fputs("]}", out);
      return 1;
    }
  }
}

/* decode prints every section that can be decoded now, and the decoder stream. */
static int decode(void) {
  uint64_t blocked = 0, decoded = 0;
  fputs("\"sections\":[", out);
  for (section **link = &waiting; *link;) {
    int result = resume(*link, decoded ? "," : "");
    if (result < 0) return result;
    if (result) decoded++, drop(link);
    else blocked++, link = &(*link)->next;
  }
  if (blocked > max_blocked) return NGHTTP3_ERR_QPACK_DECOMPRESSION_FAILED;
  size_t room = nghttp3_qpack_decoder_get_decoder_streamlen(decoder);
  uint8_t *memory = malloc(room + 1);
  nghttp3_buf feedback = {.begin = memory, .end = memory + room, .pos = memory, .last = memory};
  nghttp3_qpack_decoder_write_decoder(decoder, &feedback);
  fputs("],\"decoder_stream\":\"", out);
  print_buffer(&feedback);
  fputs("\"", out);
  return 0;
}

static int encode(char *request) {
  nghttp3_nv *fields = calloc(strlen(request), sizeof *fields);
  size_t count = 0;
  for (char *at = request; (at = strstr(at + 1, "{\"name\""));) {
    nghttp3_vec name = unhex(at, "name"), value = unhex(at, "value");
    uint8_t flags = *after(at, "never_index") == 't' ? NGHTTP3_NV_FLAG_NEVER_INDEX : NGHTTP3_NV_FLAG_NONE;
    fields[count++] = (nghttp3_nv){name.base, value.base, name.len, value.len, flags};
  }
  nghttp3_buf prefix = {0}, lines = {0}, instructions = {0};
  int64_t stream = (int64_t)number(request, "stream");
  int result = nghttp3_qpack_encoder_encode(encoder, &prefix, &lines, &instructions, stream, fields, count);
  fputs("\"encoder_stream\":\"", out);
  print_buffer(&instructions);
  fputs("\",\"section\":\"", out);
  print_buffer(&prefix);
  print_buffer(&lines);
  fputs("\"", out);
  while (count--) free((void *)fields[count].name), free((void *)fields[count].value);
  free(fields);
  return result;
}

static int start(char *request) {
  while (waiting) drop(&waiting);
  if (decoder) nghttp3_qpack_decoder_del(decoder), nghttp3_qpack_encoder_del(encoder);
  size_t capacity = number(request, "max_capacity");
  max_blocked = number(request, "max_blocked");
  if (nghttp3_qpack_decoder_new(&decoder, capacity, max_blocked, nghttp3_mem_default()) ||
      nghttp3_qpack_encoder_new(&encoder, capacity, nghttp3_mem_default()))
    abort();
  nghttp3_qpack_encoder_set_max_dtable_capacity(encoder, capacity);
  nghttp3_qpack_encoder_set_max_blocked_streams(encoder, max_blocked);
  return 0;
}

/* answer prints the members of an answer, or returns one of the library's errors, which are negative. */
static int answer(char *request) {
  if (strstr(request, "\"op\":\"start\"")) return start(request);
  if (strstr(request, "\"op\":\"encode\"")) return encode(request);
  if (strstr(request, "\"op\":\"cancel\"")) {
    int64_t stream = (int64_t)number(request, "stream");
    section **link = &waiting;
    while (*link && (*link)->stream != stream) link = &(*link)->next;
    if (*link) drop(link);
    int result = nghttp3_qpack_decoder_cancel_stream(decoder, stream);
    return result ? result : decode();
  }
  nghttp3_vec data = unhex(request, "data");
  if (strstr(request, "\"op\":\"section\"")) {
    section *s = malloc(sizeof *s);
    *s = (section){.next = waiting, .stream = (int64_t)number(request, "stream"), .data = data};
    if (nghttp3_qpack_stream_context_new(&s->context, s->stream, nghttp3_mem_default())) abort();
    waiting = s;
    return decode();
  }
  int feedback = strstr(request, "\"op\":\"decoder_stream\"") != NULL;
  nghttp3_ssize n = feedback ? nghttp3_qpack_encoder_read_decoder(encoder, data.base, data.len)
                             : nghttp3_qpack_decoder_read_encoder(decoder, data.base, data.len);
  free(data.base);
  return n < 0 ? (int)n : feedback ? 0 : decode();
}

int main(void) {
  char *request = NULL, *members;
  for (size_t room = 0, length; getline(&request, &room, stdin) > 0; free(members)) {
    out = open_memstream(&members, &length);
    int result = answer(request);
    fclose(out);
    if (result < 0) printf("{\"error\":\"%s\"}\n", nghttp3_strerror(result));
    else printf("{%s}\n", members);
    fflush(stdout);
  }
  free(request);
}
