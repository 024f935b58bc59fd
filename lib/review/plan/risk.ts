import { isRuleFile } from '../../config/rules.ts';
import { isMigration, isProse, isTest } from '../../repo/paths/file-kinds.ts';
import { changedText, type Piece } from './pieces.ts';

const SENSITIVE_WORDS =
  /(^|[^a-z])(o?auth([nz]|enticat\w+|ori[sz]\w+)?|login|sessions?|passwords?|secrets?|tokens?|credentials?|crypto?|security|permissions?|acl|iam|payments?|billing)([^a-z]|$)/;
const SENSITIVE_FILES = /^\.github\/workflows\/|(^|\/)(Dockerfile|CODEOWNERS)|\.(sql|tf)$/;
const RISKY_CODE = /\b(exec|eval|spawn|query|lock|mutex|transaction|delete|unsafe|await|catch|except|free|memcpy)\b/i;
const SLASH_COMMENTS = /\.([cm]?[jt]sx?|java|kt|cs|go|rs|c|cc|cpp|h|hpp|php|swift|scala)$/;
const HASH_COMMENTS = /\.(py|rb)$/;

export function isSensitive(path: string): boolean {
  const words = path.replace(/([a-z])([A-Z])/g, '$1-$2').toLowerCase();
  if (isRuleFile(path)) return true;
  return !isProse(path) && (SENSITIVE_FILES.test(path) || isMigration(path) || SENSITIVE_WORDS.test(words));
}

/** Prose, or nothing but blank lines and comments. A comment that instructs a tool, such as `//go:build`, is code. */
export function isTrivial(piece: Piece): boolean {
  const { path } = piece.file;
  if (isProse(path)) return true;
  if (SLASH_COMMENTS.test(path)) return changedText(piece).every((text) => /^\s*(\/\/ (?!@).*)?$/.test(text));
  return HASH_COMMENTS.test(path) && changedText(piece).every((text) => /^\s*(# (?!\S+:).*)?$/.test(text));
}

export const touchesRiskyCode = (piece: Piece): boolean => changedText(piece).some((text) => RISKY_CODE.test(text));

/** Tests, and what looks generated or vendored. */
export const isPeripheral = ({ file }: Piece): boolean => isTest(file.path) || file.foreign === true;

/** Orders the work, so that a review cut short by money or time has covered what matters most. */
export function riskOf(piece: Piece, sensitive: boolean): number {
  const { status } = piece.file;
  const size = Math.log2(1 + piece.changedLines);
  if (!sensitive && isTrivial(piece)) return size / 100;
  const risk = size + (sensitive ? 10 : 0) + (touchesRiskyCode(piece) ? 2 : 0);
  return isPeripheral(piece) || status === 'deleted' ? risk / 4 : risk + (status === 'added' ? 1 : 2);
}
