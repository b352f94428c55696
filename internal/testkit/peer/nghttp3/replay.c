//go:build nghttp3

#include "replay.h"

nghttp3_ssize replay_encode(const exchange *exchanges, size_t count, size_t capacity, size_t blocked) {
  const nghttp3_mem *mem = nghttp3_mem_default();
  nghttp3_qpack_encoder *encoder;
  nghttp3_ssize result = nghttp3_qpack_encoder_new(&encoder, capacity, mem), written = 0;
  if (result < 0) return result;
  nghttp3_qpack_encoder_set_max_dtable_capacity(encoder, capacity);
  nghttp3_qpack_encoder_set_max_blocked_streams(encoder, blocked);

  nghttp3_buf out[3] = {0}; // prefix, lines and instructions
  for (size_t i = 0; i < count && result >= 0; i++) {
    const exchange *x = &exchanges[i];
    result = nghttp3_qpack_encoder_encode(encoder, &out[0], &out[1], &out[2], 4 * i, x->fields, x->field_count);
    for (int j = 0; j < 3; j++) {
      written += nghttp3_buf_len(&out[j]);
      nghttp3_buf_reset(&out[j]);
    }
    if (result >= 0) result = nghttp3_qpack_encoder_read_decoder(encoder, x->feedback.base, x->feedback.len);
  }
  for (int j = 0; j < 3; j++) nghttp3_buf_free(&out[j], mem);
  nghttp3_qpack_encoder_del(encoder);
  return result < 0 ? result : written;
}

// decode_section adds the lengths of a section's names and values to decoded.
static nghttp3_ssize decode_section(nghttp3_qpack_decoder *decoder, nghttp3_qpack_stream_context *stream, nghttp3_vec rest, nghttp3_ssize *decoded) {
  for (uint8_t flags = 0; !(flags & NGHTTP3_QPACK_DECODE_FLAG_FINAL);) {
    nghttp3_qpack_nv field;
    nghttp3_ssize n = nghttp3_qpack_decoder_read_request(decoder, stream, &field, &flags, rest.base, rest.len, 1);
    if (n < 0) return n;
    if (flags & NGHTTP3_QPACK_DECODE_FLAG_BLOCKED) return NGHTTP3_ERR_INVALID_STATE;
    rest.base += n;
    rest.len -= n;
    if (flags & NGHTTP3_QPACK_DECODE_FLAG_EMIT) {
      *decoded += nghttp3_rcbuf_get_buf(field.name).len + nghttp3_rcbuf_get_buf(field.value).len;
      nghttp3_rcbuf_decref(field.name);
      nghttp3_rcbuf_decref(field.value);
    }
  }
  return 0;
}

nghttp3_ssize replay_decode(const exchange *exchanges, size_t count, size_t capacity, size_t blocked) {
  const nghttp3_mem *mem = nghttp3_mem_default();
  nghttp3_qpack_decoder *decoder;
  nghttp3_ssize result = nghttp3_qpack_decoder_new(&decoder, capacity, blocked, mem), decoded = 0;
  if (result < 0) return result;

  // One context serves every section, so the library is not charged for allocating them.
  nghttp3_qpack_stream_context *stream = NULL;
  result = nghttp3_qpack_stream_context_new(&stream, 0, mem);
  for (size_t i = 0; i < count && result >= 0; i++) {
    const exchange *x = &exchanges[i];
    nghttp3_qpack_stream_context_reset(stream);
    result = nghttp3_qpack_decoder_read_encoder(decoder, x->instructions.base, x->instructions.len);
    if (result >= 0) result = decode_section(decoder, stream, x->section, &decoded);
    if (result >= 0) {
      uint8_t feedback[64]; // for one acknowledgment and one increment
      nghttp3_buf out = {.begin = feedback, .end = feedback + sizeof feedback, .pos = feedback, .last = feedback};
      nghttp3_qpack_decoder_write_decoder(decoder, &out);
    }
  }
  nghttp3_qpack_stream_context_del(stream);
  nghttp3_qpack_decoder_del(decoder);
  return result < 0 ? result : decoded;
}
