import { type PassName, readPrompt } from '../review/prompts.ts';
import type { Answer } from './anthropic/message.ts';
import { type MessagesRequest, textsOf } from './anthropic/request.ts';

/** A request of the engine, taken apart. */
export interface Asked {
  pass: PassName;
  /** What all passes of the review are told, and what only this one is. */
  shared: string;
  prompt: string;
  /** 1 for the first request of a conversation. */
  turn: number;
  /** The tool results and complaints of all later turns. */
  heard: string[];
  request: MessagesRequest;
}

/** For each pass, the fields of its answer that are not empty, or any other reply of the Anthropic stand-in. */
export type Script = Partial<Record<PassName, (asked: Asked) => object | undefined | Promise<object | undefined>>>;

const EMPTY: Record<PassName, object> = {
  file: { findings: [], contracts: [] },
  'cross-file': {
    findings: [],
    withdrawn: [],
    agreed: [],
    addressed: [],
    requirements: [],
    followUps: [],
    replies: [],
    summary: '',
    walkthrough: [],
    flow: [],
  },
  verify: {
    evidence: [],
    verdict: 'plausible',
    explanation: '',
    title: null,
    severity: 'major',
    suggestionWorks: true,
    question: null,
    settledBy: null,
    repeats: null,
    restsOnUnreadLibrary: false,
    preExisting: false,
    noticed: [],
  },
  recheck: { evidence: [], status: 'present', explanation: '', worse: 'no', noticed: [] },
  answer: { evidence: [], concedes: false, body: '' },
  fix: { edits: [], mended: [], title: '', explanation: '', nothingToDo: false },
  ask: { evidence: [], inputQuotes: [], cannotTell: false, body: '', yesOrNo: 'neither', value: '' },
  triage: { evidence: [], explanation: '', kind: null, priority: null, duplicates: [], missing: [] },
};

export function readRequest(request: MessagesRequest): Asked {
  const system = textsOf(request.system).join('\n');
  const pass = (Object.keys(EMPTY) as PassName[]).find((name) => system.includes(readPrompt(name)));
  if (!pass) throw new Error('This request is from no pass of the review engine.');
  const [first, ...later] = request.messages.filter(({ role }) => role === 'user');
  const [shared = '', prompt = ''] = textsOf(first?.content);
  const heard = later.flatMap(({ content }) => textsOf(content));
  return { pass, shared, prompt, turn: later.length + 1, heard, request };
}

/** An `answer` for the Anthropic stand-in. A pass that the script leaves out finds nothing. */
export const scripted =
  (script: Script) =>
  async (request: MessagesRequest): Promise<Answer> => {
    const asked = readRequest(request);
    const given = (await script[asked.pass]?.(asked)) ?? {};
    const isReply = ['json', 'text', 'tools', 'fault'].some((key) => key in given);
    const isError = 'status' in given && typeof given.status === 'number';
    return (isReply || isError ? given : { json: { ...EMPTY[asked.pass], ...given } }) as Answer;
  };

/** The line is only a hint: the engine takes it from where the quote stands. */
export const quoteOf = (path: string, quote: string, line = 1) => ({ path, revision: 'head', line, quote });

export interface Bug {
  path: string;
  /** The faulty line. */
  code: string;
  title: string;
  body: string;
  [field: string]: unknown;
}

export const claimOf = (bug: Bug) => ({
  revision: 'head',
  line: 1,
  evidence: [],
  category: 'correctness',
  severity: 'major',
  suggestion: null,
  ...bug,
});

/** The verifier's answer to the claim of one of `bugs`. A bug's own `verdict`, `question` and the like are passed on. */
export function verdictOn(bugs: Bug[], { prompt }: Asked): object | undefined {
  const claim = prompt.slice(prompt.lastIndexOf('<claim '));
  const bug = bugs.find(({ title }) => claim.includes(title));
  if (!bug) return undefined;
  return { verdict: 'confirmed', explanation: bug.body, evidence: [quoteOf(bug.path, bug.code)], ...bug };
}
