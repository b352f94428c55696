#!/usr/bin/env python3
"""A starting adapter for QPACK Lab. Fill in either class, or call your own codec from it.

    qpacklab check decoder --static-only -- python3 adapter.py

A field is (name, value, never_index), where name and value are bytes.
Print only to standard error: standard output carries the answers.
"""
import json
import sys


class QpackError(Exception):
    """Ends the connection. If the text names an error code of RFC 9204, that is checked too."""


class Decoder:
    def __init__(self, max_capacity, max_blocked):
        self.sections = []  # Append (stream, fields) for each section that is decoded.
        self.decoder_stream = b""  # Append acknowledgments, cancellations and increments.

    def read_section(self, stream, data):
        raise QpackError("read_section is not written yet")

    def read_encoder_stream(self, data):  # data may end inside an instruction
        raise QpackError("read_encoder_stream is not written yet")

    def cancel(self, stream):
        raise QpackError("cancel is not written yet")


class Encoder:
    def __init__(self, max_capacity, max_blocked):
        pass

    def encode(self, stream, fields):  # returns (bytes for the encoder stream, the section)
        raise QpackError("encode is not written yet")

    def read_decoder_stream(self, data):  # data may end inside an instruction
        raise QpackError("read_decoder_stream is not written yet")


def answer(codec, request):
    op, stream, data = request["op"], request.get("stream"), bytes.fromhex(request.get("data", ""))
    if op == "encode":
        fields = [(bytes.fromhex(f["name"]), bytes.fromhex(f["value"]), f["never_index"]) for f in request["fields"]]
        instructions, section = codec.encode(stream, fields)
        return {"encoder_stream": instructions.hex(), "section": section.hex()}
    if op == "decoder_stream":
        codec.read_decoder_stream(data)
        return {}
    if op == "section":
        codec.read_section(stream, data)
    elif op == "encoder_stream":
        codec.read_encoder_stream(data)
    elif op == "cancel":
        codec.cancel(stream)
    sections = [
        {"stream": stream, "fields": [{"name": n.hex(), "value": v.hex(), "never_index": bool(x)} for n, v, x in fields]}
        for stream, fields in codec.sections
    ]
    feedback, codec.sections, codec.decoder_stream = codec.decoder_stream, [], b""
    return {"sections": sections, "decoder_stream": feedback.hex()}


for line in sys.stdin:
    request = json.loads(line)
    try:
        if request["op"] == "start":
            role = Decoder if request["role"] == "decoder" else Encoder
            codec, result = role(request["max_capacity"], request["max_blocked"]), {}
        else:
            result = answer(codec, request)
    except QpackError as error:
        result = {"error": str(error) or "error"}
    print(json.dumps(result), flush=True)
