// Long names, cut so that those which begin alike can still be told apart.

// As many as `most` letters: the beginning, and what is round each place where it parts from one of its `peers`.
export function shortened(name, most, peers) {
  const letters = [...name];
  if (letters.length <= most) return name;
  const partings = new Set();
  for (const peer of peers) if (peer !== name) partings.add(partingOf(letters, peer));
  const places = [...new Set([0, ...partings])].sort((a, b) => a - b);
  // Where not all have room, the later ones tell the nearest peers apart.
  while (places.length > 1 && widthOf(around(letters, places, 0)) > most) places.shift();
  let reach = 0;
  while (widthOf(around(letters, places, reach + 1)) <= most) reach++;
  return around(letters, places, reach).join("");
}

// An ellipsis is wider than a letter.
const widthOf = (letters) => letters.length + letters.filter((letter) => letter === "…").length / 2;

function partingOf(letters, peer) {
  let place = 0;
  for (const letter of peer) {
    if (letter !== letters[place]) break;
    place++;
  }
  return Math.min(place, letters.length - 1);
}

function around(letters, places, reach) {
  const isNear = (index) => index < 0 || index >= letters.length || places.some((at) => Math.abs(index - at) <= reach);
  // An ellipsis for one letter would save nothing.
  const isKept = (index) => isNear(index) || (isNear(index - 1) && isNear(index + 1));
  return letters.flatMap((letter, index) => (isKept(index) ? [letter] : isKept(index - 1) ? ["…"] : []));
}
