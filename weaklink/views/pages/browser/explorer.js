// A diagram with its tools, its keys and the panel beside it. A spot is a place where a node is shown.

const PAN_KEYS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

class Explorer {
  spot = null; // that is selected
  cutSet = null; // that is lit
  whatIf = null; // the page's panel, if this diagram has one
  #supposed = null; // that panel's answer
  #beforeLighting = null;
  #isTouched = false;
  #matches = [];

  constructor(drawing) {
    const data = (this.data = dataIn(drawing));
    this.sets = data.sets ?? [];
    this.nodes = new Map(data.nodes);
    for (const [key, node] of this.nodes) {
      node.key = key;
      node.inputs &&= node.inputs.map((input) => this.nodes.get(input));
      for (const input of node.inputs ?? []) (input.users ??= new Set()).add(node);
    }
    const layer = svg("g");
    this.canFold = data.kind !== "picture";
    this.#build(drawing, layer);
    this.viewport = new Viewport(this.canvas, layer);
    this.diagram = this.canFold
      ? new Boxes(layer, this.nodes.get(data.top), data.kind === "tree")
      : new Picture(layer, drawing.querySelector("figure svg"), this.nodes);
    this.diagram.openToFit(this.viewport);
    this.#draw();
    const { bounds, spots } = this.diagram;
    if (spots.every((spot) => spot.isOpen || !(spot.isRest || spot.inputs?.length))) {
      const height = bounds.height * this.viewport.scaleToFit(bounds) + 2 * MARGIN;
      this.element.style.setProperty("--height", `${Math.max(height, data.nodes.length ? 380 : 0)}px`);
    }
    this.fit();
  }

  #build(drawing, layer) {
    const focus = { tabindex: 0, role: "tree", "aria-label": "Diagram" };
    const events = { click: (x) => this.#click(x), keydown: (x) => this.#key(x) };
    this.canvas = svg("svg", { class: "canvas", ...focus, ...events }, layer);
    this.search = html("input", {
      type: "search",
      placeholder: "Find a name",
      "aria-label": "Find a name",
      maxlength: 200,
      input: () => this.#match(),
      keydown: (event) => event.key === "Enter" && this.#nextMatch(event.shiftKey ? -1 : 1),
    });
    [this.aside, this.output] = [html("aside"), html("output")];
    const tools = [
      this.search,
      button("−", () => this.viewport.zoom(0.8), { "aria-label": "Zoom out" }),
      button("+", () => this.viewport.zoom(1.25), { "aria-label": "Zoom in" }),
      button("Fit", () => this.fit()),
      this.canFold && button("Unfold all", () => this.#unfoldAll()),
      button("Reset", () => this.#reset()),
      this.output,
    ];
    const keys = `Drag to pan; click, then scroll, to zoom. Keys: arrows move, ${
      this.canFold ? "Enter folds, " : ""
    }Shift+arrows pan, + and − zoom, 0 fits, / finds, Esc clears.`;
    const touch = () => (this.#isTouched = true);
    this.element = html(
      "div",
      { class: this.data.nodes.length ? "explorer" : "explorer bare", focusin: touch, click: touch },
      html("div", { class: "tools" }, tools),
      this.canvas,
      this.aside,
      html("p", { class: "keys quiet" }, keys),
    );
    drawing.prepend(this.element);
    const sheets = [...drawing.querySelectorAll(":scope > figure")];
    if (!this.canFold) drawing.classList.add("pictured");
    else if (sheets.length) drawing.append(html("details", {}, html("summary", {}, "As printed"), sheets));
  }

  fit() {
    this.viewport.centre(this.diagram.bounds);
  }

  // Reveal it, and centre it at a size that can be read. A member of a group is shown by its group.
  find(node, user) {
    this.#isTouched = true;
    const spot = this.diagram.reveal(this.#outermost(node), user);
    this.#draw();
    this.#select(spot, node);
    if (spot) this.viewport.centre(this.#head(spot), Math.max(this.viewport.scale, 1));
  }

  toggleCutSet(set) {
    this.light(set === this.cutSet ? null : set);
    this.aside.querySelector(`[data-set="${this.sets.indexOf(set)}"]`)?.focus();
  }

  light(set) {
    const { diagram } = this;
    if (this.#beforeLighting) diagram.root.restore(this.#beforeLighting);
    this.#beforeLighting = set && this.canFold ? diagram.root.snapshot() : null;
    [this.cutSet, this.#isTouched] = [set, true];
    this.#setLights(set ?? this.#supposed);
    if (set) diagram.lit = diagram.openWay(diagram.members, diagram.lit);
    this.output.value = set ? `Cut set: ${set.name}` : "";
    this.#draw();
    this.fit();
  }

  // Show a what-if's numbers and failures, or with null the model's own.
  suppose(answer) {
    const values = new Map(answer?.values);
    for (const [key, node] of this.nodes) {
      const [old, now] = [node.values?.[0], values.get(key)];
      const was = old && old !== now && `was ${old.slice(4)}`;
      node.supposed = answer ? [now, was].filter(Boolean) : null;
    }
    if (this.cutSet) this.light(null);
    this.#setLights((this.#supposed = answer));
    for (const node of this.diagram.members) this.diagram.reveal(node);
    const wasInSight = this.viewport.isInSight(this.diagram.bounds);
    this.#draw(this.spot ?? this.diagram.root);
    if (wasInSight) this.fit();
  }

  // What is carried over when the page is replaced by a newer one.
  get state() {
    if (!this.#isTouched) return null;
    const { x, y, scale } = this.viewport;
    return {
      outline: this.canFold && (this.#beforeLighting ?? this.diagram.root.snapshot()),
      view: { x, y, scale },
      name: this.spot?.node.name,
      place: this.spot && { x: this.spot.x, y: this.spot.y },
      cutSet: this.cutSet?.name,
      query: this.search.value,
      focus: ["canvas", "search"].find((key) => this[key] === document.activeElement),
      top: this.element.getBoundingClientRect().top,
    };
  }

  restore({ outline, view, name, place, cutSet, query, focus, top }) {
    if (outline && this.canFold) this.diagram.root.restore(outline);
    this.light(this.sets.find((set) => set.name === cutSet) ?? null);
    this.search.value = query;
    this.#match();
    const spot = name && this.diagram.spots.find((own) => own.node.name === name);
    this.#select(spot);
    this.viewport.show(view);
    if (spot) this.viewport.pan((place.x - spot.x) * view.scale, (place.y - spot.y) * view.scale);
    this[focus]?.focus({ preventScroll: true });
    scrollBy(0, this.element.getBoundingClientRect().top - top);
  }

  #outermost(node) {
    while ("group" in node) node = this.nodes.get(node.group);
    return node;
  }

  #setLights(way) {
    const nodes = (keys = []) => new Set(keys.map((key) => this.#outermost(this.nodes.get(key))));
    Object.assign(this.diagram, { lit: nodes(way?.lit), members: nodes(way?.members) });
  }

  // Of an open group of blocks, its caption.
  #head({ x, y, width, height }) {
    return { x, y, width: Math.min(width, 400), height: this.canFold ? Math.min(height, 100) : height };
  }

  // The `anchor` stays where it is on the screen.
  #draw(anchor) {
    const [{ x, y }, { diagram, viewport }] = [anchor ?? {}, this];
    diagram.draw();
    if (anchor) viewport.pan((x - anchor.x) * viewport.scale, (y - anchor.y) * viewport.scale);
    this.canvas.classList.toggle("lighting", Boolean(this.cutSet));
    this.#select(diagram.spots.includes(this.spot) ? this.spot : null);
  }

  #select(spot, node = spot?.node) {
    for (const part of this.canvas.querySelectorAll(".selected")) {
      part.classList.remove("selected");
      part.removeAttribute("id");
    }
    this.spot = spot ?? null;
    for (const part of spot?.elements ?? []) part.classList.add("selected");
    if (spot) spot.elements[0].id = `${this.element.parentNode.id}-selected`;
    this.canvas.setAttribute("aria-activedescendant", spot ? spot.elements[0].id : "");
    this.#tell(node && !spot?.isRest ? detailsOf(this, node) : overview(this));
  }

  #tell(parts) {
    const hadFocus = this.aside.contains(document.activeElement);
    this.aside.replaceChildren(...parts.filter(Boolean));
    if (hadFocus) this.canvas.focus({ preventScroll: true });
  }

  #toggle(item) {
    const gate = item.isRest ? item.parent : item;
    if (item.isOpen) gate.fold();
    else gate.unfold();
    this.spot = gate;
    this.#draw(gate);
    const first = gate.children[0];
    if (first && gate === item) this.viewport.bringIntoSight(this.#head(first));
    this.viewport.bringIntoSight(this.#head(gate));
  }

  #unfoldAll() {
    this.diagram.unfoldAll();
    this.#draw();
    this.fit();
    const isCut = this.diagram.spots.length > MOST_BOXES - BATCH;
    this.output.value = isCut ? "It stops at about 2,000 boxes. Any gate can still be unfolded." : "";
  }

  #reset() {
    [this.spot, this.search.value, this.#matches, this.#beforeLighting] = [null, "", [], null];
    this.diagram.openToFit(this.viewport);
    this.light(null);
  }

  #click({ target, detail }) {
    if (this.viewport.hasDragged) return;
    const part = target.closest(".box, [data-name]");
    const spot = this.diagram.spots.find((own) => own.elements.includes(part));
    const isHandle = target.closest(".fold, .symbol");
    const folds = spot?.inputs?.length && (isHandle ? detail < 2 : detail === 2);
    if (folds || spot?.isRest) this.#toggle(spot);
    else this.#select(spot);
  }

  #key(event) {
    const [{ key }, { spot, diagram, viewport }] = [event, this];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (key in PAN_KEYS && event.shiftKey) viewport.pan(...PAN_KEYS[key].map((way) => 80 * way));
    else if (key in PAN_KEYS) this.#move(spot ? diagram.step(spot, key) : diagram.root);
    else if (key === "Home") this.#move(diagram.root);
    else if (key === "Enter" || key === " ") spot && this.canFold && this.#toggle(spot);
    else if (key === "+" || key === "=") viewport.zoom(1.25);
    else if (key === "-") viewport.zoom(0.8);
    else if (key === "0") this.fit();
    else if (key === "/") this.search.select();
    else if (key === "Escape") spot || !this.cutSet ? this.#select(null) : this.light(null);
    else return;
    event.preventDefault();
  }

  #move(spot) {
    if (!spot) return;
    if (!spot.elements) this.#draw(this.spot);
    this.#select(spot);
    this.viewport.bringIntoSight(this.#head(spot));
  }

  // The whole name first, then names that start so, then any name, then descriptions and parts.
  #match() {
    const query = this.search.value.trim().toLowerCase();
    const rank = ({ name, notes = [], fields = [], importance = [] }) => {
      const own = name.toLowerCase();
      const part = fields.filter(([field]) => field === "part").map(([, text]) => text);
      const others = [...notes, ...part, ...importance.map(([event]) => event)].join("\n");
      const tests = [own === query, own.startsWith(query), own.includes(query)];
      return [...tests, others.toLowerCase().includes(query)].indexOf(true);
    };
    const named = query ? [...this.nodes.values()].filter((x) => x.name && x.mark !== "removed") : [];
    const ranked = named.map((node) => [rank(node), node]).filter(([place]) => place >= 0);
    this.#matches = ranked.sort((a, b) => a[0] - b[0]).map(([, node]) => node);
    this.matched = null;
    const { length } = this.#matches;
    this.output.value = query && `${length || "No"} match${length === 1 ? "" : "es"}`;
    if (query) this.#tell(nodeList("Matches", this.#matches, (node) => this.find(node)));
    else this.#select(this.spot);
  }

  #nextMatch(step) {
    const { length } = this.#matches;
    if (!length) return;
    this.matched = this.matched === null ? 0 : (this.matched + step + length) % length;
    this.find(this.#matches[this.matched]);
    this.output.value = `${this.matched + 1} of ${length}: ${this.#matches[this.matched].name}`;
    if (length === 1) this.canvas.focus({ preventScroll: true });
  }
}
