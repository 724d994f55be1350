export function element<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found as Kind;
}

/** Leaves unchanged text alone, so that a screen reader does not repeat it and a selection survives. */
export function setText(target: Element | string, text: string): void {
  const node = typeof target === 'string' ? element(target) : target;
  if (node.textContent !== text) node.textContent = text;
}

const style = getComputedStyle(document.documentElement);
const named = (name: string): string => style.getPropertyValue(`--${name}`).trim();

export const COLOURS = {
  panel: named('panel'),
  grid: named('grid'),
  text: named('text'),
  faint: named('faint'),
  track: named('track'),
  answer: named('answer'),
  truth: named('truth'),
  beam: named('beam'),
};

export const FONT = '12px system-ui, sans-serif';
