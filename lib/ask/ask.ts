import { stripVTControlCharacters } from 'node:util';
import * as z from 'zod';
import type { Evidence } from '../findings/finding.ts';
import { squeeze } from '../review/evidence/quotes.ts';
import { distinctEvidence } from '../review/evidence/sources.ts';
import { QuoteAnswer } from '../review/find/claim.ts';
import type { ReviewHost, ReviewRequest } from '../review/host.ts';
import { quoted, sections, tag } from '../review/passes/layout.ts';
import { openSession, toHost } from '../review/session.ts';
import { maskSecrets } from '../secrets/mask.ts';
import { redactAll } from '../secrets/redact.ts';
import type { AnswerSchema } from './answer-schema.ts';

const MAX_TOKENS = 16_000;
const MAX_INPUT_CHARACTERS = 200_000;

const ModelAnswer = z.object({
  evidence: z.array(QuoteAnswer),
  inputQuotes: z.array(z.string()),
  cannotTell: z.boolean(),
  body: z.string(),
  yesOrNo: z.enum(['neither', 'yes', 'no']),
  value: z.string(),
});

export interface ScriptQuestion {
  question: string;
  /** Untrusted text to judge, such as a log. */
  input?: string;
  schema?: AnswerSchema;
  /** Only yes or no counts as an answer. */
  check?: boolean;
}

export type ScriptAnswer =
  | {
      ok: true;
      answer: string;
      yes?: boolean;
      value?: unknown;
      evidence: Evidence[];
      inputQuotes: string[];
      notices: string[];
    }
  | { ok: false; problem: string };

/** A log says what ran at its start, and what went wrong at its end. */
function shorten(text: string): string {
  const over = text.length - MAX_INPUT_CHARACTERS;
  const start = MAX_INPUT_CHARACTERS / 4;
  return over > 0
    ? `${text.slice(0, start)}\n[${over} characters not shown]\n${text.slice(start + over)}`.toWellFormed()
    : text;
}

/** What is wrong with an answer goes back to the model, which may try once more. */
function outputFor({ schema, check }: ScriptQuestion, input: string) {
  const squeezed = squeeze(input);
  return ModelAnswer.superRefine((answer, context) => {
    const fault = (field: string, message: string) => context.addIssue({ code: 'custom', path: [field], message });
    if (!answer.body.trim()) fault('body', 'It is empty.');
    if (answer.cannotTell) return;
    for (const quote of answer.inputQuotes.filter((each) => !squeezed.includes(squeeze(each))))
      fault('inputQuotes', `This is not in the input: ${JSON.stringify(quote.slice(0, 200))}`);
    if (check && answer.yesOrNo === 'neither') fault('yesOrNo', 'Say yes or no, or set cannotTell.');
    const misfit = schema?.read(answer.value).fault;
    if (misfit) fault('value', misfit);
  });
}

/** Answers a question about the repository. An answer that misquotes, or does not fit what was asked for, is not given. */
export async function askRepository(
  request: ReviewRequest,
  host: ReviewHost,
  asked: ScriptQuestion,
): Promise<ScriptAnswer> {
  const { question, schema, check } = asked;
  // The colours of a log would spoil each quote of it, and can part a credential from its name.
  const whole = maskSecrets(stripVTControlCharacters(asked.input ?? ''));
  const input = shorten(whole);
  const tooLong = `The input has more than ${MAX_INPUT_CHARACTERS} characters`;
  if (check && input !== whole) return { ok: false, problem: `${tooLong}, and a check must read all of it.` };
  const notices = input === whole ? [] : [`${tooLong}, so its middle was not read.`];

  const session = await openSession(request, host, toHost(host));
  const { answer, failure } = await session.runPass({
    name: 'ask',
    label: 'a question',
    choice: session.config.models.verify,
    prompt: sections(
      tag('input', input && quoted(input, Infinity)),
      tag('schema', schema && quoted(schema.text, Infinity)),
      tag('question', quoted(question, Infinity)),
      check && 'Answer with yes or no.',
    ),
    output: outputFor(asked, input),
    quotes: ({ evidence }) => evidence,
    maxTokens: MAX_TOKENS,
  });
  if (!answer) return { ok: false, problem: failure.message };
  if (answer.cannotTell) return { ok: false, problem: redactAll(`The model could not tell. ${answer.body.trim()}`) };
  const { evidence, missing } = await session.sources.check(answer.evidence);
  if (missing.length > 0)
    return { ok: false, problem: "The model's answer quoted code that is not in the repository." };
  return {
    ok: true,
    ...redactAll({ answer: answer.body.trim(), evidence: distinctEvidence(evidence), inputQuotes: answer.inputQuotes }),
    yes: answer.yesOrNo === 'neither' ? undefined : answer.yesOrNo === 'yes',
    value: schema?.read(answer.value).value,
    notices,
  };
}
