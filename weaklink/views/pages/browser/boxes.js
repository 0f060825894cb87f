// A fault tree or a block diagram, drawn from its outline. `Picture` has the same methods.

const [BOX_WIDTH, PADDING] = [124, 5];
const LEGIBLE = 0.72; // the least scale at which a diagram opens
const MOST_LIT = 40; // gates and components of a way, beyond which only its shortest branches open
const FONTS = { name: ["bold ", 12], note: ["", 9.5], value: ["", 11] };
const AND = "M-18 32V18C-18 8-10 0 0 0S18 8 18 18V32Z";
const OR = "M-18 32C-18 18-15 7 0 0C15 7 18 18 18 32Q0 22-18 32Z";
const HOUSE = "M0 0L18 10V30H-18V10Z";
const SYMBOLS = {
  and: AND,
  or: OR,
  at_least: OR,
  xor: `${OR}M-18 36Q0 26 18 36Q0 26-18 36`,
  not: "M0 6L24 30H-24ZM-3 3a3 3 0 1 0 6 0a3 3 0 1 0-6 0",
  pand: `${AND}M-18 27H18`,
  por: `${OR}M-17 29Q0 19 17 29`,
  spare: "M-22 0H22V32H-22ZM-22 26H22",
  true: HOUSE,
  false: HOUSE,
};
const ruler = document.createElement("canvas").getContext("2d");

function widthOf(text, style) {
  ruler.font = `${FONTS[style].join("")}px Helvetica, Arial, "Liberation Sans", sans-serif`;
  return ruler.measureText(text).width;
}

// On at most three lines, which end after a space or a joint if they can.
function wrapped(text, style) {
  const [lines, letters] = [[], [...text.slice(0, 200)]];
  while (letters.length && lines.length < 3) {
    let end = Math.min(letters.length, 40);
    while (end > 1 && widthOf(letters.slice(0, end).join(""), style) > BOX_WIDTH - 2 * PADDING) end--;
    const joint = letters.slice(0, end).findLastIndex((letter) => " -_./".includes(letter)) + 1;
    lines.push(letters.splice(0, end < letters.length && joint > end / 3 ? joint : end).join(""));
  }
  if (letters.length) lines[2] = `${lines[2].slice(0, -1)}…`;
  return lines.map((line) => [line.trim(), style]);
}

const kindOf = ({ operator, votes }) =>
  votes === "Σ" ? "demand" : votes || { same: "gate", list: "" }[operator] || operator;

const wordsOf = (node) => [node.name ?? kindOf(node), ...(node.notes ?? []), ...valuesOf(node)];
const valuesOf = (node) => node.supposed ?? node.values ?? [];

class Boxes {
  lit = new Set();
  members = new Set();

  constructor(layer, top, isTree) {
    Object.assign(this, { layer, isTree, root: new Item(top), steps: shortestWays(top) });
  }

  openToFit(viewport) {
    let tries = 60;
    const fits = () => tries-- > 0 && viewport.scaleToFit(this.#layOut()) >= LEGIBLE;
    this.root.fold();
    this.root.unfoldBelow(11, fits);
    const edited = [...this.steps.keys()].filter((x) => /^(added|changed|removed)$/.test(x.mark));
    for (const node of edited.slice(0, 8)) this.reveal(node);
  }

  unfoldAll() {
    this.root.unfoldBelow(MOST_BOXES, (item, boxes) => boxes + item.shown.size <= MOST_BOXES);
  }

  // With a `user`, where it is an input of that gate; otherwise wherever it is nearest.
  reveal(node, user) {
    if (!this.steps.has(node)) return null;
    if (user) return this.reveal(user).follow([user.inputs.indexOf(node)], 6);
    const shown = this.root.walk().find((item) => item.node === node);
    return shown ?? this.root.follow(positionsTo(node, this.steps), 6);
  }

  // Open the way from the members to the top, and return its nodes. A large diagram folds the rest.
  openWay(members, lit) {
    const steps = shortestWays(this.root.node, (node) => lit.has(node));
    if (this.steps.size > MOST_LIT) this.root.fold();
    for (const node of steps.size > MOST_LIT ? members : [...steps.keys(), ...members]) {
      const item = this.root.follow(positionsTo(node, steps.has(node) ? steps : this.steps), 3);
      if (steps.size > MOST_LIT || item.node !== node) continue;
      item.inputs.forEach((input, position) => steps.has(input) && item.follow([position], 3));
    }
    return new Set([...steps.keys(), ...members]);
  }

  // The box that an arrow key leads to. Going down unfolds.
  step(item, key) {
    if (key === "ArrowUp") return item.parent;
    if (key === "ArrowDown") {
      if (!item.isOpen) item.unfold();
      return item.children[0];
    }
    const siblings = item.parent?.children ?? [];
    return siblings[siblings.indexOf(item) + (key === "ArrowRight" ? 1 : -1)];
  }

  draw() {
    this.bounds = this.#layOut();
    const isLit = ({ item }) => this.lit.has(item?.node) && this.lit.has(item.parent.node);
    const paths = [false, true].map((state) => {
      const own = this.wires.filter((wire) => isLit(wire) === state).map((wire) => wire.path);
      return svg("path", { d: own.join(""), class: state ? "wire lit" : "wire" });
    });
    for (const item of this.spots) item.elements = [this.#box(item)];
    this.layer.replaceChildren(svg("g", {}, paths, this.spots.map((item) => item.elements)));
  }

  #layOut() {
    const items = (this.spots = this.root.walk());
    for (const item of items) {
      const { node } = item;
      node.lines ??= [
        ...wrapped(node.name ?? this.#standIn(node), "name"),
        ...(node.notes ?? []).slice(0, 4).flatMap((note) => wrapped(note, "note")),
      ];
      const values = valuesOf(node).map((text) => [text, text.startsWith("was") ? "note" : "value"]);
      item.lines = [...node.lines, ...values];
      item.height = item.lines.reduce((sum, [, x]) => sum + FONTS[x][1] * 1.25, 2 * PADDING + 2);
      item.width = Math.max(BOX_WIDTH, ...values.map((line) => widthOf(...line) + 2 * PADDING));
      if (item.isOpen && !this.isTree) item.width = widthOf(this.#caption(node), "value") + 50;
    }
    this.wires = (this.isTree ? layOutTree : layOutBlocks)(items);
    const x = -greatest(items.map((item) => -item.x));
    const width = greatest(items.map((item) => item.x + item.width)) - x;
    const height = greatest(items.map((item) => item.y + item.height)) + this.isTree * UNDER_GATE;
    return { x, y: 0, width, height };
  }

  // For a nested gate, which has no name. In a tree its symbol says enough, if it has a number.
  #standIn(node) {
    if (node.operator === "not") return `not ${node.inputs[0].name ?? "…"}`;
    return (this.isTree && node.values ? "" : kindOf(node)) ?? "";
  }

  #caption(node) {
    return wordsOf(node).map((words) => words.slice(0, 40)).join(", ");
  }

  #box(item) {
    const { node, isOpen, width } = item;
    const isFrame = isOpen && !this.isTree;
    const isJoined = item.parent?.node.joined?.includes(item.position);
    const own = isOpen && node.mark === "change within" ? null : node.mark;
    const mark = own ?? (isJoined ? "new here" : null);
    const states = { lit: this.lit.has(node), member: this.members.has(node), more: item.isRest };
    const words = wordsOf(node).filter(Boolean);
    const ranks = isOpen ? [] : node.ranks ?? [];
    const tagWidth = mark && widthOf(mark, "note") + 10;
    return svg(
      "g",
      {
        class: ["box", ...Object.keys(states).filter((state) => states[state])].join(" "),
        transform: `translate(${item.x} ${item.y})`,
        role: "treeitem",
        "aria-label": words.join(", "),
        "aria-level": item.level,
        "aria-expanded": item.inputs.length ? isOpen : null,
        "data-mark": mark,
      },
      svg("title", {}, words.join("\n")),
      isFrame ? this.#frame(item) : this.#card(item),
      this.isTree && !item.isRest && this.#symbol(item),
      mark && mark !== "weak" &&
        this.#label("tag", tagWidth / 2 + 3, -4, mark, "rect", {
          x: -tagWidth / 2, y: -6, width: tagWidth, height: 12,
        }),
      ranks.map((rank, n) => this.#label("tag rank", 2 + 17 * n, -1, `${rank}`, "circle", { r: 8 })),
      item.inputs.length > 0 &&
        this.#label(
          "fold",
          ...(this.isTree ? [width / 2 + 32, item.height + 22] : [width - 11, isFrame ? 11 : 0]),
          isOpen ? "−" : "+",
          "circle",
          { r: 8 },
        ),
    );
  }

  #label(kind, x, y, text, shape, size) {
    const place = { class: kind, transform: `translate(${x} ${y})` };
    return svg("g", place, svg(shape, size), svg("text", { y: kind === "fold" ? 4.5 : 3.2 }, text));
  }

  #card({ node, width, height, lines }) {
    let y = PADDING - 2;
    return [
      (node.copies ? [6, 3] : []).map((shift) => svg("rect", { x: shift, y: -shift, width, height })),
      svg("rect", { class: "card", width, height }),
      ...lines.map(([text, style]) =>
        svg("text", { class: style, x: width / 2, y: (y += FONTS[style][1] * 1.25) }, text),
      ),
    ];
  }

  #frame({ node, width, height, entry }) {
    return [
      svg("rect", { class: "caption", width, height: CAPTION }),
      svg("rect", { class: "frame", width, height }),
      svg("text", { x: (width - 20) / 2, y: 15 }, this.#caption(node)),
      node.votes && this.#label("symbol", width - 26, entry, node.votes, "circle", { r: 16 }),
    ];
  }

  #symbol({ node, width, height, isOpen }) {
    const stem = isOpen || node.mark === "removed" ? "" : "M0 0v-6";
    const path = SYMBOLS[node.operator];
    return svg(
      "g",
      { class: "symbol", transform: `translate(${width / 2} ${height + 6})` },
      stem && svg("path", { d: stem }),
      path && svg("path", { d: path }),
      path && svg("text", { y: node.operator === "not" ? 28 : 22 }, kindOf(node).toUpperCase()),
      stem && !node.operator && svg("circle", { cy: 7, r: 7 }),
    );
  }
}
