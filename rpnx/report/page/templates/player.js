"use strict";

// Where up to four tokens lie in a place; more are written as a number.
const DOTS = [[], [[0, 0]], [[-6, 0], [6, 0]], [[0, -6], [-6, 4], [6, 4]], [[-6, -6], [6, -6], [-6, 6], [6, 6]]];
const MARKS = ["fired", "matched", "created", "deleted"];
const LARGEST_SCALE = 1.5;
const READABLE_SCALE = 0.7;

// The net. A frame is [what its step changes, what the step involves, whether it is a firing].
class Picture {
  constructor(canvas, zoom) {
    this.canvas = canvas;
    this.svg = canvas.querySelector("svg");
    this.frames = JSON.parse(canvas.querySelector("script").textContent);
    this.parts = new Map([...this.svg.querySelectorAll("[data-key]")].map((part) => [part.dataset.key, part]));
    this.scene = {};
    this.undo = [];
    this.marked = [];
    const { width, height } = this.svg.viewBox.baseVal;
    this.svg.style.maxWidth = `${width * LARGEST_SCALE}px`;
    this.svg.style.maxHeight = `${height * LARGEST_SCALE}px`;
    zoom.hidden = Math.min(canvas.clientWidth / width, canvas.clientHeight / height) >= READABLE_SCALE;
    zoom.addEventListener("click", () => {
      const zoomed = zoom.textContent === "Zoom";
      zoom.textContent = zoomed ? "Fit" : "Zoom";
      this.svg.style.minWidth = zoomed ? `${width}px` : "";
      this.svg.style.minHeight = zoomed ? `${height}px` : "";
      this.follow();
    });
  }

  show(step) {
    const touched = new Set(this.marked);
    const change = (looks) => {
      Object.assign(this.scene, looks);
      for (const key in looks) touched.add(key);
    };
    while (this.undo.length <= step) {
      const [changed] = this.frames[this.undo.length];
      this.undo.push(Object.fromEntries(Object.keys(changed).map((key) => [key, this.scene[key] ?? null])));
      change(changed);
    }
    while (this.undo.length > step + 1) change(this.undo.pop());
    for (const key of touched) this.draw(key, this.scene[key]);
    this.mark(step);
    this.follow();
  }

  draw(key, look) {
    const part = this.parts.get(key);
    part.classList.remove(...MARKS);
    part.classList.toggle("live", look !== null);
    if (look !== null) this.fill(part, look);
  }

  fill(part, look) {
    if (part.matches(".place")) {
      const dots = DOTS[look] ?? [];
      const count = part.querySelector(".count");
      part.querySelector(".dots").setAttribute("d", dots.map(([x, y]) => `M${x} ${y}h0`).join(""));
      count.textContent = DOTS[look] ? "" : look;
      count.style.fontSize = `${Math.min(14, 54 / look.length)}px`;
    } else if (part.matches(".transition")) {
      const lines = look.map((line, index) => {
        const span = document.createElementNS(this.svg.namespaceURI, "tspan");
        span.setAttribute("x", 0);
        span.setAttribute("y", (index - (look.length - 1) / 2) * this.svg.dataset.lineHeight);
        span.textContent = line;
        return span;
      });
      part.querySelector(".beside")?.replaceChildren(...lines);
    }
  }

  mark(step) {
    const [changed, focus, fires] = this.frames[step];
    const marks = new Map(focus.map((key) => [key, fires ? "fired" : "matched"]));
    // An arc between two nodes that stay may have been turned round, and would lie on top of its successor.
    const pair = (key) => this.parts.get(key).dataset.ends;
    const redrawn = new Set(Object.keys(changed).filter((key) => changed[key] === true).map(pair));
    for (const key in step ? changed : {}) {
      if (this.undo[step][key] === null) marks.set(key, "created");
      else if (changed[key] === null && redrawn.has(pair(key))) marks.delete(key);
      else if (changed[key] === null) {
        marks.set(key, "deleted");
        this.fill(this.parts.get(key), this.undo[step][key]);
      }
    }
    for (const [key, mark] of marks) this.parts.get(key).classList.add(mark);
    this.marked = [...marks.keys()];
  }

  follow() {
    if (!this.marked.length) return;
    const box = this.parts.get(this.marked[0]).getBoundingClientRect();
    const view = this.canvas.getBoundingClientRect();
    if (box.left < view.left || box.right > view.right || box.top < view.top || box.bottom > view.bottom) {
      this.canvas.scrollBy(box.left - view.left - view.width / 2, box.top - view.top - view.height / 2);
    }
  }
}

// One trace: its picture, its list of steps and its controls.
class Player {
  constructor(section) {
    this.section = section;
    this.list = section.querySelector(".steps");
    this.entries = [...this.list.children];
    this.slider = section.querySelector("input");
    this.last = this.entries.length - 1;
    this.loop = "loop" in section.dataset ? Number(section.dataset.loop) : null;
    const canvas = section.querySelector(".canvas");
    this.picture = canvas.querySelector("svg") && new Picture(canvas, section.querySelector(".zoom"));
    this.step = 0;
    for (const button of section.querySelectorAll("[data-go]")) {
      button.addEventListener("click", () => this.go(button.dataset.go));
    }
    this.slider.addEventListener("input", () => this.show(Number(this.slider.value)));
    this.list.addEventListener("click", (event) => {
      const entry = event.target.closest("li");
      if (entry) this.show(this.entries.indexOf(entry));
    });
    this.show(0);
  }

  target(move) {
    const afterLast = this.loop === null ? this.last : this.loop + 1;
    const next = this.step < this.last ? this.step + 1 : afterLast;
    return { first: 0, back: Math.max(0, this.step - 1), next, last: this.last }[move];
  }

  go(move) {
    this.show(this.target(move));
  }

  show(step) {
    this.entries[this.step].removeAttribute("aria-current");
    this.step = this.slider.value = step;
    const entry = this.entries[step];
    entry.setAttribute("aria-current", "step");
    // Not scrollIntoView, which would move the page as well.
    const bottom = entry.offsetTop + entry.offsetHeight - this.list.clientHeight;
    this.list.scrollTop = Math.min(entry.offsetTop - 30, Math.max(this.list.scrollTop, bottom + 30));
    this.section.querySelector("output").value = `${entry.matches(".loop") ? "↻ " : ""}${step} / ${this.last}`;
    this.section.classList.toggle("ended", step === this.last);
    for (const button of this.section.querySelectorAll("[data-go]")) {
      button.setAttribute("aria-disabled", this.target(button.dataset.go) === step);
    }
    this.picture?.show(step);
  }

  visibleHeight() {
    const { top, bottom } = this.section.getBoundingClientRect();
    return Math.round(Math.min(bottom, innerHeight) - Math.max(top, 0));
  }
}

const players = [...document.querySelectorAll(".trace")].map((section) => new Player(section));

// The keys go to the trace that was last chosen while it is in sight, else to the one that fills most of the window.
let chosen = null;
for (const player of players) {
  for (const type of ["pointerdown", "focusin"]) player.section.addEventListener(type, () => (chosen = player));
}
addEventListener("hashchange", () => (chosen = players.find((player) => player.section.matches(":target"))));
addEventListener("keydown", (event) => {
  const move = { ArrowLeft: "back", ArrowRight: "next", Home: "first", End: "last" }[event.key];
  if (!move || !players.length || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  if (!(chosen?.visibleHeight() > 150)) {
    chosen = players.reduce((one, other) => (other.visibleHeight() > one.visibleHeight() ? other : one));
  }
  chosen.go(move);
});

// In a notebook the frame takes the height of its content.
if (window.frameElement) {
  new ResizeObserver(() => (frameElement.style.height = `${document.body.offsetHeight + 2}px`)).observe(document.body);
}
