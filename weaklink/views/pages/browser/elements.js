// Elements are built here, and a string always becomes text: none is ever read as markup.

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value != null) element.setAttribute(name, value);
  }
  for (const child of children.flat(2)) if (child) element.append(child);
  return element;
}

const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const button = (label, click, attributes = {}) =>
  html("button", { type: "button", click, ...attributes }, label);

const linkButton = (label, click, attributes = {}) =>
  button(label, click, { class: "plain link", ...attributes });

const dataIn = (element) =>
  JSON.parse(element.querySelector(":scope > script")?.textContent ?? "null");

const clamp = (value, least, most) => Math.min(most, Math.max(least, value));
const greatest = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
