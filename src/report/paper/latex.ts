import { printable } from '../../core/printable.js';
import type { Spread } from '../uncertainty.js';

// Everything here compiles in plain LaTeX, with no package and in any font encoding.

const SIGNS: Record<string, string> = {
  ...Object.fromEntries([...'#$%&_{}'].map((sign) => [sign, `\\${sign}`])),
  '\\': '\\textbackslash{}',
  '^': '\\textasciicircum{}',
  '~': '\\textasciitilde{}',
  '<': '\\textless{}',
  '>': '\\textgreater{}',
  '|': '\\textbar{}',
  '"': "''",
  '`': '{`}',
  '–': '--',
  '—': '---',
  '‘': '`',
  '’': "'",
  '“': '``',
  '”': "''",
  ß: '\\ss{}',
  ø: '\\o{}',
  Ø: '\\O{}',
  ł: '\\l{}',
  Ł: '\\L{}',
  æ: '\\ae{}',
  µ: '$\\mu$',
  '°': '$^\\circ$',
  '±': '$\\pm$',
  '×': '$\\times$',
  '·': '$\\cdot$',
  '−': '$-$',
  '≥': '$\\geq$',
  '≤': '$\\leq$',
  ...Object.fromEntries(
    Object.entries({
      α: 'alpha',
      β: 'beta',
      γ: 'gamma',
      δ: 'delta',
      ε: 'epsilon',
      η: 'eta',
      θ: 'theta',
      λ: 'lambda',
      μ: 'mu',
      π: 'pi',
      σ: 'sigma',
      τ: 'tau',
      φ: 'phi',
      ψ: 'psi',
      ω: 'omega',
      Δ: 'Delta',
      Φ: 'Phi',
      Ψ: 'Psi',
      Ω: 'Omega',
    }).map(([letter, name]) => [letter, `$\\${name}$`]),
  ),
};

/** The command for each combining accent. */
const ACCENTS: Record<string, string> = {
  '\u0300': '`',
  '\u0301': "'",
  '\u0302': '^',
  '\u0303': '~',
  '\u0307': '.',
  '\u0308': '"',
  '\u030a': 'r',
  '\u030b': 'H',
  '\u030c': 'v',
  '\u0327': 'c',
};

function latexSign(sign: string): string {
  if (SIGNS[sign]) return SIGNS[sign];
  if (/[ -~]/.test(sign)) return sign;
  const [letter, accent, more] = sign.normalize('NFD');
  if (/[a-z]/i.test(letter) && ACCENTS[accent] && !more) return `\\${ACCENTS[accent]}{${letter}}`;
  return `{[U+${sign.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}]}`;
}

/** Any text as LaTeX that prints it. A sign that LaTeX cannot set is given by its number. */
export function latexText(content: string): string {
  return [
    ...printable(content)
      .normalize('NFC')
      .replace(/-(?=-)/g, '-\0'),
  ]
    .map((sign) => (sign === '\0' ? '{}' : latexSign(sign)))
    .join('');
}

/** A formatted number, for math mode. */
export function latexNumber(number: string): string {
  return number
    .replaceAll(',', '\\,')
    .replace(/e\+?(-?\d+)/, ' \\times 10^{$1}')
    .replace(/^1 \\times /, '');
}

export function latexSpread({ value, error }: Spread): string {
  if (!error) return `$${latexNumber(value)}$`;
  const [middle, above, below] = [value, error.above, error.below].map(latexNumber);
  return above === below ? `$${middle} \\pm ${above}$` : `$${middle}^{+${above}}_{-${below}}$`;
}
