// A network or an event tree: the sheet as it was drawn, whose named parts can be found and lit.

class Picture {
  lit = new Set();
  members = new Set();
  spots = [];

  // A part that is no component, such as a vertex that never fails, is added to `nodes`.
  constructor(layer, sheet, nodes) {
    const [, , width, height] = sheet.getAttribute("viewBox").split(" ").map(Number);
    this.bounds = { x: 0, y: 0, width, height };
    layer.append(svg("g", {}, [...sheet.cloneNode(true).children]));
    const named = new Map([...nodes.values()].map((node) => [node.name, node]));
    const spots = new Map();
    for (const part of layer.querySelectorAll("[data-name]")) {
      const { name } = part.dataset;
      const hint = part.querySelector("title")?.textContent.split("\n") ?? [];
      if (!named.has(name)) nodes.set(name, named.set(name, { name }).get(name));
      const node = named.get(name);
      if (!node.fields) node.notes = [...new Set([...(node.notes ?? []), ...hint])];
      else if (hint[0] !== name) node.notes = [hint[0], ...(node.notes ?? [])]; // a vertex's label
      node.notes &&= node.notes.filter((note) => note !== name);
      if (!spots.has(node)) spots.set(node, { node, elements: [] });
      const { x, y, width, height } = part.getBBox();
      const { e, f } = part.transform.baseVal[0].matrix;
      Object.assign(spots.get(node), { x: x + e, y: y + f, width, height }).elements.push(part);
      filled(part, { role: "treeitem", "aria-label": name }, []);
      const link = part.querySelector(":scope > title + path[fill=none]");
      if (link) part.append(svg("path", { class: "reach", d: link.getAttribute("d") }));
    }
    this.spots = [...spots.values()].sort((a, b) => a.x - b.x || a.y - b.y);
    [this.root] = this.spots;
  }

  openToFit() {}

  reveal(node) {
    return this.spots.find((spot) => spot.node === node);
  }

  openWay(members, lit) {
    return lit;
  }

  step(spot, key) {
    return this.spots[this.spots.indexOf(spot) + (/Right|Down/.test(key) ? 1 : -1)];
  }

  draw() {
    for (const { node, elements } of this.spots) {
      for (const part of elements) {
        part.classList.toggle("lit", this.lit.has(node));
        const value = [...part.querySelectorAll("text")].findLast((x) => /^R = /.test(x.textContent));
        if (value && valuesOf(node).length) value.textContent = valuesOf(node)[0];
      }
    }
  }
}
