// Saves the stage as an SVG of plain shapes and text, by tracing what the browser
// has laid out. It knows boxes, borders, rings, icons and text, and nothing of QPACK.

import { download } from "./host.js";

const margin = 12;

/** What an element of an inline SVG takes from the style sheet. */
const paints = ["fill", "stroke", "stroke-width", "stroke-dasharray", "stroke-linecap", "opacity", "font-family", "font-size", "font-weight", "text-anchor", "dominant-baseline", "paint-order"];

/** A computed colour. */
const colours = /(?:rgba?|color)\([^)]*\)/g;

/**
 * Adds an element to parent, and returns it.
 * @param {Element} parent
 * @param {string} name
 * @param {Record<string, string | number | undefined>} attributes
 */
function add(parent, name, attributes = {}) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) {
    if (value !== undefined) element.setAttribute(key, String(typeof value === "number" ? Number(value.toFixed(2)) : value));
  }
  return parent.appendChild(element);
}

/**
 * Returns a computed colour as attributes that slide programs read, or null if it is clear.
 * @param {string} property
 * @param {string} colour
 */
function paint(property, colour) {
  const [red, green, blue, alpha = 1] = (colour.match(/-?[\d.]+(e-?\d+)?/g) ?? [0, 0, 0, 0]).map(Number);
  const hex = [red, green, blue].map((level) => Math.round(level * (colour.startsWith("color") ? 255 : 1)).toString(16).padStart(2, "0"));
  return alpha === 0 ? null : { [property]: `#${hex.join("")}`, [`${property}-opacity`]: alpha < 1 ? alpha : undefined };
}

/**
 * @param {DOMRect} box
 * @param {number} radius
 * @param {number} outset
 */
function outline({ x, y, width, height }, radius = 0, outset = 0) {
  const rx = Math.min(radius, width / 2, height / 2) + outset;
  return { x: x - outset, y: y - outset, width: Math.max(0, width + 2 * outset), height: Math.max(0, height + 2 * outset), rx: radius > 0 && rx > 0 ? rx : undefined };
}

/**
 * @param {Element} out
 * @param {DOMRect} box
 * @param {CSSStyleDeclaration} style
 */
function traceBox(out, box, style) {
  const radius = parseFloat(style.borderTopLeftRadius);
  const fill = paint("fill", style.backgroundColor);
  const icon = style.maskImage.match(/<svg.*<\/svg>/)?.[0];
  if (icon) {
    const drawing = new DOMParser().parseFromString(icon.replaceAll("'black'", `'${fill?.fill}'`), "image/svg+xml").documentElement;
    const scale = box.width / Number(drawing.getAttribute("viewBox")?.split(" ")[2]);
    add(out, "g", { ...fill, transform: `translate(${box.x} ${box.y}) scale(${scale})` }).append(...drawing.children);
    return;
  }
  if (fill) add(out, "rect", { ...outline(box, radius), ...fill });
  traceGradient(out, box, radius, style);

  /** @type {(colour: string, width: number, outset: number, kind?: string) => void} */
  const ring = (colour, width, outset, kind) => {
    const stroke = paint("stroke", colour);
    if (stroke && width > 0) add(out, "rect", { ...outline(box, radius, outset), fill: "none", ...stroke, ...line(width, kind) });
  };
  const sides = ["top", "right", "bottom", "left"].map((side) => style.getPropertyValue(`border-${side}`));
  if (sides.every((side) => side === sides[0])) {
    ring(style.borderTopColor, parseFloat(sides[0]), -parseFloat(sides[0]) / 2, style.borderTopStyle);
  } else {
    sides.forEach((side, i) => traceEdge(out, box, i, parseFloat(side), side.match(colours)?.[0] ?? "", side.split(" ")[1]));
  }
  if (style.outlineStyle === "dashed") ring(style.outlineColor, parseFloat(style.outlineWidth), parseFloat(style.outlineOffset), "dashed");
  for (const [, colour, ...rest] of style.boxShadow.matchAll(/(\w+\([^)]*\)) (\S+)px \S+ 0px (\S+)px( inset)?/g)) {
    const [x, spread] = rest.map(Number);
    if (x !== 0) traceEdge(out, box, x > 0 ? 3 : 1, Math.abs(x), colour);
    else ring(colour, spread, (rest[2] ? -spread : spread) / 2);
  }
}

/**
 * @param {number} width
 * @param {string} kind of CSS border
 */
function line(width, kind = "solid") {
  return { "stroke-width": width, "stroke-dasharray": { dashed: "4 3", dotted: `${width} ${width}` }[kind] };
}

/**
 * @param {Element} out
 * @param {DOMRect} box
 * @param {number} side clockwise from the top
 * @param {number} width
 * @param {string} colour
 * @param {string} [kind]
 */
function traceEdge(out, box, side, width, colour, kind) {
  const stroke = paint("stroke", colour);
  if (!stroke || !(width > 0)) return;
  const at = [box.top + width / 2, box.right - width / 2, box.bottom - width / 2, box.left + width / 2][side];
  const ends = side % 2 ? { x1: at, x2: at, y1: box.top, y2: box.bottom } : { x1: box.left, x2: box.right, y1: at, y2: at };
  add(out, "line", { ...ends, ...stroke, ...line(width, kind) });
}

/**
 * The styles use a repeating gradient for hatching, and a plain one for a level rule.
 * @param {Element} out
 * @param {DOMRect} box
 * @param {number} radius
 * @param {CSSStyleDeclaration} style
 */
function traceGradient(out, box, radius, style) {
  const colour = style.backgroundImage.match(colours)?.pop();
  if (!colour) return;
  if (style.backgroundImage.startsWith("repeating")) {
    const strokes = [];
    for (let x = box.left; x + box.height <= box.right; x += 14) strokes.push(`M${x.toFixed(1)} ${box.bottom}l${box.height} ${-box.height}`);
    add(add(out, "g", { "clip-path": clip(out, box, radius) }), "path", { d: strokes.join(""), ...paint("stroke", colour), ...line(5), "stroke-linecap": "square" });
  } else if (/ [\d.]+px$/.test(style.backgroundSize)) {
    const y = box.y + box.height / 2;
    add(out, "line", { x1: box.left, x2: box.right, y1: y, y2: y, ...paint("stroke", colour), ...line(parseFloat(style.backgroundSize.split(" ")[1])) });
  }
}

let clips = 0;

/**
 * @param {Element} out
 * @param {DOMRect} box
 * @param {number} radius
 */
function clip(out, box, radius) {
  add(add(out, "clipPath", { id: `clip${++clips}` }), "rect", outline(box, radius));
  return `url(#clip${clips})`;
}

/**
 * Writes one text element for each line, and leaves out what cannot be seen.
 * @param {Element} out
 * @param {Text} node
 * @param {CSSStyleDeclaration} style
 * @param {DOMRect} seen
 */
function traceText(out, node, style, seen) {
  /** @type {{text: string, box: DOMRect, right: number, cut: boolean}[]} */
  const lines = [];
  const range = document.createRange();
  let offset = 0;
  for (const letter of node.data) {
    range.setStart(node, offset);
    range.setEnd(node, (offset += letter.length));
    const box = [...range.getClientRects()].pop();
    if (!box?.width || box.top < seen.top - 4 || box.bottom > seen.bottom + 4 || box.left < seen.left - 1) continue;
    let last = lines.at(-1);
    // SVG drops the spaces at either end of a text.
    const blank = letter.trim() === "";
    if (!last || Math.abs(last.box.top - box.top) > 2) {
      if (blank) continue;
      lines.push((last = { text: "", box, right: 0, cut: false }));
    }
    if (box.right > seen.right + 1) last.cut ||= !blank;
    else Object.assign(last, { text: last.text + letter, right: blank ? last.right : box.right });
  }
  for (const { text, box, right, cut } of lines.filter((l) => l.text)) {
    add(out, "text", {
      x: box.left, y: box.top + box.height * 0.78, ...paint("fill", style.color),
      // Another machine has other fonts, and the words must still fit.
      textLength: text.length > 1 ? right - box.left : undefined, lengthAdjust: text.length > 1 ? "spacingAndGlyphs" : undefined,
      "font-family": style.fontFamily.endsWith("monospace") ? "Menlo, Consolas, 'Liberation Mono', monospace" : undefined,
      "font-size": parseFloat(style.fontSize), "font-weight": Number(style.fontWeight) >= 600 ? "bold" : undefined,
      "font-style": style.fontStyle === "italic" ? "italic" : undefined,
      "text-decoration": style.textDecorationLine === "line-through" ? "line-through" : undefined,
    }).textContent = cut ? `${[...text.trimEnd()].slice(0, -1).join("")}…` : text.trimEnd();
  }
}

/**
 * Copies an inline SVG, with its styles as attributes.
 * @param {Element} out
 * @param {SVGSVGElement} drawing
 */
function copyDrawing(out, drawing) {
  const copy = /** @type {Element} */ (drawing.cloneNode(true));
  const copies = [copy, ...copy.querySelectorAll("*")];
  [drawing, ...drawing.querySelectorAll("*")].forEach((element, i) => {
    const style = getComputedStyle(element);
    for (const name of copies[i].getAttributeNames()) if (/^(class|style|tabindex|role|data-|aria-)/.test(name)) copies[i].removeAttribute(name);
    for (const name of paints) {
      const value = style.getPropertyValue(name);
      for (const [key, text] of Object.entries(value.match(colours) ? paint(name, value) ?? { [name]: "none" } : { [name]: value })) {
        if (text !== undefined) copies[i].setAttribute(key, String(text));
      }
    }
  });
  const { x, y, width, height } = drawing.getBoundingClientRect();
  for (const [name, value] of Object.entries({ x, y, width, height })) copy.setAttribute(name, String(value));
  out.append(copy);
}

/**
 * @param {Element} out
 * @param {Element} element
 * @param {DOMRect} seen the part of the page that its ancestors show
 */
function trace(out, element, seen) {
  const style = getComputedStyle(element);
  const box = element.getBoundingClientRect();
  const outside = box.bottom < seen.top || box.top > seen.bottom || box.right < seen.left || box.left > seen.right;
  if (style.display === "none" || style.visibility === "hidden" || style.opacity === "0" || element.matches(".unseen, [data-leaving], details:not([open]) > :not(summary)")) return;
  // An element without a size of its own only places its children.
  if (outside && box.height > 0) return;
  if (element instanceof SVGSVGElement) return copyDrawing(out, element);
  if (style.opacity !== "1") out = add(out, "g", { opacity: style.opacity });
  traceBox(out, box, style);
  if (style.overflow !== "visible") {
    const [left, top] = [Math.max(seen.left, box.left), Math.max(seen.top, box.top)];
    seen = new DOMRect(left, top, Math.min(seen.right, box.right) - left, Math.min(seen.bottom, box.bottom) - top);
    // Text is cut by leaving letters out.
    if (style.textOverflow !== "ellipsis" && element.children.length > 0) out = add(out, "g", { "clip-path": clip(out, box, parseFloat(style.borderTopLeftRadius)) });
  }
  const layer = (/** @type {Node} */ node) => (node instanceof Element && Number(getComputedStyle(node).zIndex)) || 0;
  for (const child of [...element.childNodes].sort((a, b) => layer(a) - layer(b))) {
    if (child instanceof Element) trace(out, child, seen);
    else if (child instanceof Text) traceText(out, child, style, seen);
  }
}

/**
 * Pseudo-elements cannot be measured, so real ones stand in for them.
 * @param {Element} stage
 */
function standIns(stage) {
  const found = [...stage.querySelectorAll("*")].flatMap((element) => ["::before", "::after"].flatMap((which) => {
    const style = getComputedStyle(element, which);
    if (!style.content.startsWith('"')) return [];
    const standIn = Object.assign(document.createElement("span"), { textContent: style.content.slice(1, -1) });
    for (const name of style) if (!name.startsWith("animation")) standIn.style.setProperty(name, style.getPropertyValue(name));
    return [{ element, which, standIn }];
  }));
  for (const { element, which, standIn } of found) element[which === "::before" ? "prepend" : "append"](standIn);
  return found.map(({ standIn }) => standIn);
}

export function saveStage() {
  const stage = /** @type {HTMLElement} */ (document.querySelector(".stage"));
  for (const motion of stage.getAnimations({ subtree: true })) if (motion.effect?.getTiming().iterations !== Infinity) motion.finish();
  const added = standIns(stage);
  stage.toggleAttribute("data-pictured");
  try {
    const { x, y, width, height } = outline(stage.getBoundingClientRect(), 0, margin);
    const svg = add(document.createElement("div"), "svg", {
      width, height, viewBox: `${x} ${y} ${width} ${height}`, role: "img", "font-family": "Inter, Arial, 'Liberation Sans', sans-serif",
    });
    add(svg, "title").textContent = stage.querySelector("[aria-live]")?.textContent || document.title;
    add(svg, "rect", { x, y, width, height, ...paint("fill", getComputedStyle(document.body).backgroundColor) });
    trace(svg, stage, new DOMRect(x, y, width, height));
    download(`stage-step-${Number(stage.dataset.step) + 1}.svg`, "image/svg+xml", new XMLSerializer().serializeToString(svg));
  } finally {
    stage.toggleAttribute("data-pictured");
    for (const standIn of added) standIn.remove();
  }
}
