// Which boxes of a tree or block diagram are shown. A shared gate folds apart at each of its uses,
// so items are made only as they are reached. Nothing recurses, since a tree can be very deep.

const BATCH = 40; // inputs that one press adds
const MOST_BOXES = 2000; // that "Unfold all" shows

class Item {
  shown = new Map(); // the inputs that have a box, by position

  // With no position, it stands for those of its parent's inputs that have no box.
  constructor(node, parent = null, position = null) {
    Object.assign(this, { node, parent, position, level: (parent?.level ?? 0) + 1 });
  }

  get inputs() {
    return this.node.inputs ?? [];
  }

  get isOpen() {
    return this.shown.size > 0;
  }

  get isRest() {
    return Boolean(this.parent) && this.position === null;
  }

  get children() {
    const items = [...this.shown.values()].sort((a, b) => a.position - b.position);
    const left = this.inputs.length - items.length;
    if (!(items.length && left)) return items;
    this.rest ??= new Item({}, this);
    this.rest.node = { notes: [`and ${left.toLocaleString("en")} more`] };
    return [...items, this.rest];
  }

  show(position) {
    if (!this.shown.has(position)) {
      this.shown.set(position, new Item(this.inputs[position], this, position));
    }
    return this.shown.get(position);
  }

  // Those that are marked, or that hide a mark, come first. One input is never left over.
  unfold(most = BATCH) {
    const left = [...this.inputs.keys()].filter((position) => !this.shown.has(position));
    const isMarked = (n) => Boolean(this.inputs[n].mark || this.inputs[n].ranks);
    if (left.length > most + 1) left.sort((a, b) => isMarked(b) - isMarked(a)).length = most;
    for (const position of left) this.show(position);
  }

  fold() {
    this.shown.clear();
  }

  // It and all that is shown below it, parents first.
  walk() {
    const items = [this];
    for (const item of items) for (const child of item.children) items.push(child);
    return items;
  }

  // Level by level, and each gate once. `accepts` can take back the step that was just made.
  unfoldBelow(most, accepts) {
    const [items, opened] = [[this], new Set()];
    for (const item of items) {
      if (!item.inputs.length || opened.has(item.node)) continue;
      const before = new Map(item.shown);
      item.unfold(most);
      if (accepts(item, items.length) || item === this) opened.add(item.node);
      else item.shown = before;
      for (const child of item.shown.values()) items.push(child);
    }
  }

  // The item at the end of a way down. A gate of more than `few` inputs shows only the one taken.
  follow(positions, few) {
    return positions.reduce((item, position) => {
      if (item.inputs.length <= few) item.unfold();
      return item.show(position);
    }, this);
  }

  // By name, so that it can be restored to a model that has been edited.
  snapshot() {
    const items = this.walk().filter((item) => !item.isRest);
    const numbers = new Map(items.map((item, number) => [item, number]));
    return items.map(({ parent, node, position, shown, inputs, isOpen }) => ({
      parent: numbers.get(parent),
      name: node.name,
      position,
      isWhole: isOpen && shown.size === inputs.length,
    }));
  }

  restore(snapshot) {
    this.fold();
    const items = [];
    for (const { parent, name, position, isWhole } of snapshot) {
      const inputs = items[parent]?.inputs ?? [];
      const isThere = position in inputs && inputs[position].name === name;
      const found = isThere ? position : inputs.findIndex((node) => name && node.name === name);
      items.push(!items.length ? this : found < 0 ? null : items[parent].show(found));
      if (isWhole) items.at(-1)?.unfold(Infinity);
    }
  }
}

// For each node that can be reached through those that `pass`, the last step of a shortest way.
function shortestWays(top, passes = () => true) {
  const steps = new Map([[top, null]]);
  for (const user of steps.keys()) {
    user.inputs?.forEach((node, position) => {
      if (!steps.has(node) && passes(node)) steps.set(node, { user, position });
    });
  }
  return steps;
}

function positionsTo(node, steps) {
  const positions = [];
  for (let step = steps.get(node); step; step = steps.get(step.user)) positions.push(step.position);
  return positions.reverse();
}
