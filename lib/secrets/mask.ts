import { replaceSecrets } from './find.ts';

/**
 * For the model and for findings: replaces each secret's value by `[secret]`. A line is masked alike in any file, alone, or
 * behind a line number or a diff mark.
 */
export const maskSecrets = (text: string): string => replaceSecrets(text, '[secret]');
