// Makes elements. A child that is a string becomes a text node, so nothing from the graph is ever parsed as markup.

export function element(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function svgElement(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export const byId = (id) => document.getElementById(id);

// Attributes and children that are null, undefined or false are left out.
function filled(made, attributes, children) {
  const isGiven = (value) => (value ?? false) !== false;
  for (const [name, value] of Object.entries(attributes)) {
    if (isGiven(value)) made.setAttribute(name, value);
  }
  made.append(...children.flat().filter(isGiven));
  return made;
}
