import { InvalidArgumentError, Option } from 'commander';

const MOST_SECONDS = 86_400;

export function dollars(text: string): number {
  const amount = /^\$?(\d+(\.\d*)?|\.\d+)$/.test(text.trim()) ? Number(text.replace('$', '')) : 0;
  if (amount > 0) return amount;
  throw new InvalidArgumentError('Give an amount of US dollars above zero, such as 2.50.');
}

export function seconds(text: string): number {
  const count = Number(text);
  if (count > 0 && count <= MOST_SECONDS) return count;
  throw new InvalidArgumentError(`Give a number of seconds above zero and up to ${MOST_SECONDS}.`);
}

export function wholeNumber(text: string): number {
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number.');
}

export function countAboveZero(text: string): number {
  const count = wholeNumber(text);
  if (count > 0) return count;
  throw new InvalidArgumentError('Give a whole number above zero.');
}

export function trueOrFalse(text: string): boolean {
  if (/^(true|yes|on)$/i.test(text.trim())) return true;
  if (/^(false|no|off)$/i.test(text.trim())) return false;
  throw new InvalidArgumentError('Give true or false.');
}

/** An empty value, as from an unset shell variable, must not pass for the default. */
export function filled(text: string): string {
  if (text.trim()) return text;
  throw new InvalidArgumentError('It is empty.');
}

export function webAddress(text: string): string {
  if (/^https?:\/\//.test(text) && URL.canParse(text)) return text;
  throw new InvalidArgumentError('Give a URL that starts with http:// or https://.');
}

export const repoOption = (): Option =>
  new Option('--repo <dir>', 'the repository (default: the current folder)').argParser(filled);

export const configOption = (): Option =>
  new Option('--config <file>', 'use this file in place of .github/assay.yml').argParser(filled);

export const formatOption = (formats: readonly string[]): Option =>
  new Option('--format <format>', 'how to write the result').choices(formats).default(formats[0]);

export const outputOption = (): Option =>
  new Option('--output <file>', 'write the result to a file (default: -, standard output)').argParser(filled);

export const stackOption = (): Option =>
  new Option('--stack <name>', 'the CloudFormation stack of the deployment').argParser(filled).default('Assay');
