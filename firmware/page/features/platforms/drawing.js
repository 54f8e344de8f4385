// A platform from above: each cell with its live share, and where the weight goes next.

import { el, setText } from "../../core/dom.js";
import { weightText } from "../../core/format.js";

const LEAST_SHARED = 0.01; // of the capacity: the shares of an empty platform are noise

function makeCell({ member, name }) {
  const [ring, load, mark] = [el(".ring"), el("span"), el("b.todo")];
  const node = el("li", ring, el("b", `#${member} ${name}`), load, mark);
  return { node, ring, load, mark };
}

function markOf(cell, state) {
  if (cell.member === state.next_member) return "▼ Weight here";
  if (cell.before !== null) return "✓ Done";
  return cell.changed ? "Changed" : "";
}

export function makeDrawing(cells, capacity) {
  const parts = cells.map(makeCell);

  function show(state) {
    const known = state.fresh && state.cells.every((cell) => cell.load !== null);
    const total = state.cells.reduce((sum, cell) => sum + cell.load, 0);
    const shared = known && total > LEAST_SHARED * capacity;
    state.cells.forEach((cell, at) => {
      const { node, ring, load, mark } = parts[at];
      const percent = shared ? Math.round((100 * cell.load) / total) : 0;
      ring.style.setProperty("--share", `${percent}%`);
      setText(ring, shared ? `${percent}%` : "–");
      setText(load, state.fresh && cell.load !== null ? weightText(cell.load, state) : "No weight");
      setText(mark, markOf(cell, state));
      node.classList.toggle("next", cell.member === state.next_member);
    });
  }

  const nodes = parts.map((part) => part.node);
  return { node: el("ul.deck", { "aria-label": "The cells and their shares" }, nodes), show };
}
