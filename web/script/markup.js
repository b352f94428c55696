// Reads the HTML that views write, without making elements of it. That HTML is
// regular: every tag is closed, every value is quoted, and <, > and " in text are escaped.

/**
 * An element, or text if its name is empty.
 * @typedef {object} Part
 * @property {string} name
 * @property {string | null} key
 * @property {string} tag the opening tag
 * @property {string} source all of its HTML
 * @property {Part[]} children
 */

const voidElements = new Set(["br", "col", "hr", "img", "input", "wbr"]);

/** @type {Record<string, string>} */
const escapes = { "&amp;": "&", "&lt;": "<", "&gt;": ">" };

/** @type {Part[]} */
const none = [];

/**
 * Returns the first element.
 * @param {string} html
 * @returns {Part}
 */
export function parse(html) {
  const opening = /<([\w-]+)(?:[^>]*? data-key="([^"]*)")?[^>]*>/y;
  let at = 0;
  const element = () => {
    const start = (opening.lastIndex = at);
    const [tag, name, key] = /** @type {RegExpExecArray} */ (opening.exec(html));
    at += tag.length;
    /** @type {Part[]} */
    const children = [];
    while (!voidElements.has(name)) {
      const next = html.indexOf("<", at);
      if (next > at) children.push({ name: "", key: null, tag: "", source: html.slice(at, next), children: none });
      at = next;
      if (html[at + 1] === "/") {
        at += name.length + 3;
        break;
      }
      children.push(element());
    }
    // HTML drops a newline that follows these tags.
    if ((name === "textarea" || name === "pre") && children[0]?.source[0] === "\n") children[0].source = children[0].source.slice(1);
    return { name, key: key === undefined ? null : plain(key), tag, source: html.slice(start, at), children };
  };
  return element();
}

/**
 * Returns text as a browser would read it.
 * @param {string} source
 */
function plain(source) {
  if (!source.includes("&") && !source.includes("\r")) return source;
  return source.replace(/&[^;]+;|\r\n?/g, (found) => escapes[found] ?? (found[0] === "&" ? String.fromCodePoint(parseInt(found.slice(2))) : "\n"));
}

/**
 * @param {Part} part
 * @returns {string}
 */
export function textOf(part) {
  return part.name ? part.children.map(textOf).join("") : plain(part.source);
}

/**
 * Of two attributes of one name, the first counts.
 * @param {Part} part
 */
export function attributesOf(part) {
  /** @type {Map<string, string>} */
  const attributes = new Map();
  const pattern = / ([^ =>]+)(?:="([^"]*)")?/g;
  for (let found; (found = pattern.exec(part.tag)); ) {
    if (!attributes.has(found[1])) attributes.set(found[1], plain(found[2] ?? ""));
  }
  return attributes;
}
