import { quoteOf, type Script } from '../scripted.ts';
import { IN_ONE_FILE, SAMPLE_ANSWERS } from './answers.ts';

const { path, code, suggestion } = IN_ONE_FILE;

export const FIX_OPT_IN = {
  '.github/assay.yml': 'fix:\n  enabled: true\n',
  'package.json': '{ "name": "shop", "type": "module" }\n',
};

/** Fails unless 10% of $20 is $2. */
export const DISCOUNT_TEST =
  "import { amountOff } from './src/discounts.js'; process.exit(amountOff(2000, { percent: 10 }) === 200 ? 0 : 1)";

/** Finds the sample's defects until it is asked for a fix, and nothing new after that. */
export function sampleFixAnswers(): Script {
  const script: Script = {
    ...SAMPLE_ANSWERS,
    fix({ prompt }) {
      Object.assign(script, { file: undefined, 'cross-file': undefined });
      const reproduction = `node --input-type=module -e "${DISCOUNT_TEST}"`;
      return {
        edits: [{ path, old: code, new: suggestion }],
        mended: [{ id: /<finding id="(\w+)"/.exec(prompt)?.[1], reproduction }],
        title: 'Take a percentage off, not a multiple',
        explanation: '`amountOff` now divides by 100, so `WELCOME` takes $2 off a $20 cart.',
      };
    },
    recheck: ({ prompt }) =>
      prompt.includes(IN_ONE_FILE.title)
        ? {
            status: 'fixed',
            evidence: [quoteOf(path, `${suggestion}`)],
            explanation: 'The percentage is divided by 100.',
          }
        : undefined,
  };
  return script;
}
