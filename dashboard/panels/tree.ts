import type { TreeNode } from 'mbmp-radar/client';
import { COLOURS, element, setText } from '../dom.js';
import type { Feed } from '../feed.js';
import { counted, degreesOf, fixed } from '../format.js';
import { circle, label, line, paint, type Point, type Surface } from '../surface.js';

const MARGIN_PX = 26;

export function showTree({ search$ }: Feed): void {
  paint(element<HTMLCanvasElement>('tree'), search$, (surface, search) => {
    const tree = search?.tree ?? [];
    setText('tree-note', tree.length > 0 ? `${counted(tree.length - 1, 'support')} tried` : 'no search');
    drawTree(surface, tree);
  });
}

/** Depth runs to the right. Leaves are spread evenly, and a parent sits level with the middle of its children. */
function layOut({ width, height }: Surface, tree: TreeNode[]): Point[] {
  const children = tree.map((): number[] => []);
  tree.forEach(({ parent }, node) => children[parent]?.push(node));
  const places = tree.map((): Point => [0, 0]);
  let leaves = 0;
  const visit = (node: number, depth: number): number => {
    const rows = children[node].map((child) => visit(child, depth + 1));
    places[node] = [depth, rows.length > 0 ? (rows[0] + rows[rows.length - 1]) / 2 : leaves++];
    return places[node][1];
  };
  if (tree.length > 0) visit(0, 0);
  const deepest = Math.max(1, ...places.map(([depth]) => depth));
  return places.map(([depth, row]) => [
    MARGIN_PX + (depth / deepest) * (width - 2 * MARGIN_PX),
    MARGIN_PX + (leaves > 1 ? row / (leaves - 1) : 0.5) * (height - 2 * MARGIN_PX),
  ]);
}

function drawTree(surface: Surface, tree: TreeNode[]): void {
  const { context } = surface;
  const places = layOut(surface, tree);
  for (const isWinning of [false, true]) {
    tree.forEach(({ parent, winning }, node) => {
      if (winning !== isWinning) return;
      const colour = winning ? COLOURS.answer : COLOURS.beam;
      context.globalAlpha = winning ? 1 : 0.55;
      if (parent >= 0) line(context, colour, [places[parent], places[node]], winning ? 3 : 1);
      context.fillStyle = colour;
      circle(context, places[node], winning ? 5 : 2.5);
      context.fill();
    });
  }
  tree.forEach(({ sine, unexplained, winning }, node) => {
    if (!winning) return;
    const [x, y] = places[node];
    label(context, COLOURS.text, sine === undefined ? 'start' : `${fixed(degreesOf(sine), 1)}°`, [x, y - 15]);
    label(context, COLOURS.faint, `${fixed(100 * unexplained, unexplained < 0.1 ? 1 : 0)}%`, [x, y + 16]);
  });
}
