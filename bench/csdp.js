// The bounds as semidefinite programs, for the general solver CSDP. It maximises Tr CX over X ⪰ 0 with Tr AᵢX = bᵢ.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execute } from './measure.js';

const indices = (length) => Array.from({ length }, (_, i) => i);

/** A term is [block, row, column, value], counted from 0, in the upper triangle. */
function sdpaText(blocks, objective, constraints) {
  const lines = [objective, ...constraints.map(({ terms }) => terms)].flatMap((terms, n) =>
    terms.map(([block, i, j, value]) => `${n} ${block + 1} ${i + 1} ${j + 1} ${value}`),
  );
  return [
    constraints.length,
    blocks.length,
    blocks.join(' '),
    constraints.map(({ equals }) => equals).join(' '),
    ...lines,
    '',
  ].join('\n');
}

/** The sum of the first `copies` blocks has the state's diagonal, and neighbours of at least its coherences. */
function stateConstraints({ diagonal, coherences }, copies) {
  return [
    ...diagonal.map((row, k) => ({ equals: row[k], terms: indices(copies).map((block) => [block, k, k, 1]) })),
    ...coherences.map((equals, k) => ({
      equals,
      terms: [...indices(copies).map((block) => [block, k, k + 1, 0.5]), [copies, k, k, -1]],
    })),
  ];
}

/** Programs for one state, each with the function from CSDP's optimum to the figure. */
export function programs(state) {
  const d = state.diagonal.length;
  const upper = indices(d).flatMap((j) => indices(j + 1).map((i) => [i, j]));
  const errors = 1 - state.diagonal.reduce((total, row, k) => total + row[k], 0);
  return {
    fidelity: {
      text: sdpaText(
        [d, 1 - d],
        upper.map(([i, j]) => [0, i, j, -1 / d]),
        stateConstraints(state, 1),
      ),
      figure: (optimum) => -optimum,
    },
    // Eve splits the state into one part for each guess.
    guessingProbability: {
      text: sdpaText(
        [...indices(d).map(() => d), 1 - d],
        indices(d).map((k) => [k, k, k, 1]),
        stateConstraints(state, d),
      ),
      figure: (optimum) => errors + optimum,
    },
  };
}

export function solve(folder, { text, figure }) {
  writeFileSync(join(folder, 'program.dat-s'), text);
  const { stdout, seconds } = execute('csdp', ['program.dat-s'], { cwd: folder });
  return { seconds, value: figure(Number(/Primal objective value: (\S+)/.exec(stdout)[1])) };
}
