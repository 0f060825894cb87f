// The what-if panel. What is supposed outlasts the panel, which is replaced when a file is saved.

class WhatIf {
  #changes = new Map();
  #failures = new Set();
  #asker = new Asker();

  attach(panel, explorer) {
    this.#asker.cancel();
    if (!panel) return;
    Object.assign(this, { panel, explorer, answer: panel.querySelector(".answer") });
    panel.addEventListener("submit", (event) => {
      event.preventDefault();
      const form = event.target;
      const given = Object.fromEntries(new FormData(form));
      if (form.name === "commit") return this.#commit(form, given);
      form.reset();
      if (form.name === "fail") return this.fail(given.unit);
      this.#changes.set(given.setting.trim(), given.value.trim());
      this.#update();
    });
    if (this.#changes.size + this.#failures.size) this.#update({ isQuiet: true });
  }

  offer(setting, value) {
    const fields = this.panel.querySelector("form").elements;
    [fields.setting.value, fields.value.value] = [setting, this.#changes.get(setting) ?? value];
    fields.value.focus();
    fields.value.select();
  }

  fail(name) {
    this.#failures.add(name);
    this.#update();
  }

  #address(more = {}) {
    const address = new URL(this.panel.dataset.address, location.href);
    for (const pair of this.#changes) address.searchParams.append("change", pair.join("="));
    for (const name of this.#failures) address.searchParams.append("fail", name);
    for (const pair of Object.entries(more)) address.searchParams.append(...pair);
    return address;
  }

  async #update({ isQuiet = false } = {}) {
    const chip = (words, from, name) => {
      const undo = () => {
        from.delete(name);
        this.panel.querySelector("input").focus({ preventScroll: true });
        this.#update();
      };
      return html("li", {}, words, button("×", undo, { class: "plain", "aria-label": `Undo ${words}` }));
    };
    const chips = [
      ...[...this.#changes].map(([name, value]) => chip(`${name} = ${value}`, this.#changes, name)),
      ...[...this.#failures].map((name) => chip(`${name} has failed`, this.#failures, name)),
    ];
    this.panel.querySelector(".suppositions").replaceChildren(...chips);
    this.answer.replaceChildren(chips.length ? quiet("Working it out…") : "");
    this.#asker.cancel();
    const { main, fault } = chips.length ? await this.#asker.ask(this.#address()) : {};
    this.explorer?.suppose(main && !fault ? dataIn(main) : null);
    if (!chips.length) return;
    this.answer.replaceChildren(...(fault ? [faultNotice(fault)] : main.children));
    if (!isQuiet) this.answer.scrollIntoView({ block: "nearest" });
  }

  async #commit(form, given) {
    const [place, press] = [this.answer.querySelector(".committed"), form.querySelector("button")];
    press.disabled = true;
    const { main, fault } = await new Asker().ask(this.#address(given), { method: "POST" });
    press.disabled = false;
    place.replaceChildren(...(fault ? [faultNotice(fault)] : main.children));
    place.scrollIntoView({ block: "nearest" });
  }
}
