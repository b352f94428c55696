// Restores a WebAssembly module from its pack. web/internal/wasmbuild/pack*.go make
// the pack, explain it, and name the opcodes and layouts that are numbers here.

class Stream {
  /** @param {Uint8Array} bytes */
  constructor(bytes) {
    this.bytes = bytes;
    this.at = 0;
  }

  byte() {
    return this.bytes[this.at++];
  }

  number() {
    let n = 0;
    for (let scale = 1, byte = 0x80; byte >= 0x80; scale *= 128) {
      byte = this.byte();
      n += (byte & 0x7f) * scale;
    }
    return n;
  }

  difference() {
    const n = this.number();
    return n & 1 ? ~(n >>> 1) : n >>> 1;
  }

  /** @param {number} length */
  take(length) {
    return this.bytes.subarray(this.at, (this.at += length));
  }
}

class Output extends Stream {
  /** @param {number} byte */
  put(byte) {
    this.bytes[this.at++] = byte;
  }

  /** @param {Uint8Array} bytes */
  putAll(bytes) {
    this.bytes.set(bytes, this.at);
    this.at += bytes.length;
  }

  /**
   * @param {number} n
   * @param {number} limit below which a byte is the last: 0x40 if the number is signed
   */
  putNumber(n, limit = 0x80) {
    for (; n >= limit; n >>>= 7) this.put(n & 0x7f | 0x80);
    this.put(n);
  }

  /** @param {number} n */
  putWord(n) {
    for (let shift = 0; shift < 32; shift += 8) this.put(n >>> shift);
  }

  /** @param {Stream} from */
  copyNumber(from) {
    while ((this.bytes[this.at++] = from.byte()) >= 0x80);
  }
}

/**
 * @param {Stream} pairs
 * @param {Uint8Array} paired
 * @param {number} room
 */
function expandPairs(pairs, paired, room) {
  const meanings = Array.from({ length: 256 }, (_, code) => [code]);
  while (pairs.at < pairs.bytes.length) meanings[pairs.byte()] = [...meanings[pairs.byte()], ...meanings[pairs.byte()]];
  const bytes = new Uint8Array(room);
  for (let i = 0, at = 0; i < paired.length; i++) {
    const meaning = meanings[paired[i]];
    for (let j = 0; j < meaning.length; j++) bytes[at++] = meaning[j];
  }
  return new Stream(bytes);
}

/**
 * @param {Output} out
 * @param {Stream} ops
 * @param {Stream[]} streams from sizeStream on
 * @param {number} number of the function
 */
function restoreFunction(out, ops, streams, number) {
  const [sizes, locals, depths, tables, calls, resumes, jumps, addresses, loads, stackLoads, stores, stack, small] = streams;
  const size = sizes.number();
  out.putNumber(size);
  const end = out.at + size;
  const kinds = locals.number();
  out.putNumber(kinds);
  for (let i = 0; i < 2 * kinds; i++) out.copyNumber(locals);

  for (let op = 0, depth = 0, resume = 0; out.at < end; ) {
    const before = op;
    op = ops.byte();
    out.put(op === 0xfd ? 0x41 : op > 0xfd ? 0x42 : op);
    if (op >= 0x20 && op <= 0x24 || op >= 0x3f && op <= 0x41 || op === 0xfc) {
      out.copyNumber(ops);
    } else if (op >= 0x28 && op <= 0x3e) {
      out.copyNumber(ops);
      out.copyNumber(op >= 0x36 ? stores : before === 0x20 ? stackLoads : loads);
    } else if (op === 0x42) {
      out.copyNumber(before === 0xad ? stack : small);
    } else if (op >= 0x02 && op <= 0x04) {
      depth++;
      out.copyNumber(ops);
    } else if (op === 0x0b) {
      depth--;
    } else if (op === 0x0c || op === 0x0d) {
      const outer = ops.byte();
      out.putNumber(outer < 3 ? depth - outer : depths.number());
    } else if (op === 0x0e) {
      const targets = depths.number();
      out.putNumber(targets);
      for (let i = 0, target = 0; i <= targets; i++) out.putNumber(target += tables.difference());
    } else if (op === 0x10) {
      out.copyNumber(calls);
    } else if (op === 0x11) {
      out.copyNumber(ops);
      out.copyNumber(ops);
    } else if (op === 0x43 || op === 0x44) {
      out.putAll(addresses.take(op === 0x43 ? 4 : 8));
    } else if (op === 0xfd) {
      out.putNumber(resume + jumps.difference(), 0x40);
    } else if (op === 0xfe) {
      out.copyNumber(addresses);
    } else if (op === 0xff) {
      out.putNumber(number << 16 | (resume += resumes.difference()), 0x40);
    }
  }
}

/**
 * Returns what restores one entry of Go's function index, and one function record.
 * @param {Output} out
 * @param {Stream[]} columns
 */
function functionTable(out, columns) {
  const [fixedWords, longestList, pcTable] = [11, 8, 4];
  const highest = columns.map(() => 0);
  const word = (/** @type {number} */ column, series = column) => {
    const code = columns[column].number();
    const n = (code % 2 ? (highest[series] += (code - 1) / 2) : code / 2) - 1;
    out.putWord(n);
    return n;
  };
  return {
    entry() {
      word(columns.length - 2);
      word(columns.length - 1);
    },
    record() {
      const words = Array.from({ length: fixedWords }, (_, i) => word(i, i >= pcTable && i < 7 ? pcTable : i));
      const [pcdata, funcdata] = [words[7], words[10] >>> 24];
      for (let i = 0; i < pcdata; i++) word(fixedWords + i, pcTable);
      for (let i = 0; i < funcdata; i++) word(fixedWords + longestList + i);
      if ((fixedWords + pcdata + funcdata) % 2) word(fixedWords + longestList - 1);
    },
  };
}

/** @param {ReadableStream<Uint8Array<ArrayBuffer>>} stream */
async function readAll(stream) {
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

/** @param {ReadableStream<Uint8Array<ArrayBuffer>>} download */
export async function unpack(download) {
  let packed = await readAll(download);
  // A host that labels the pack as gzip has had the browser undo that already.
  if (packed[0] === 0x1f && packed[1] === 0x8b) packed = await readAll(new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip")));
  const pack = new Stream(packed);
  const lengths = Array.from({ length: pack.number() }, () => pack.number());
  const [plan, literals, pairs, paired, ...streams] = lengths.map((length) => new Stream(pack.take(length)));
  const bytes = new Uint8Array(plan.number());
  const out = new Output(bytes);
  const ops = expandPairs(pairs, paired.bytes, bytes.length);
  const table = functionTable(out, streams.slice(13));

  /** @type {((i: number) => void)[]} each kind of part but the literal */
  const restorers = [
    (i) => restoreFunction(out, ops, streams, 0x1000 + i),
    table.entry,
    table.record,
    (i) => {
      for (let bucket = 0; bucket < 16; bucket++, out.at += 16) out.putWord(i);
    },
  ];
  while (plan.at < plan.bytes.length) {
    const [kind, count] = [plan.number(), plan.number()];
    if (kind === 0) out.putAll(literals.take(count));
    else for (let i = 0; i < count; i++) restorers[kind - 1](i);
  }
  return bytes;
}
