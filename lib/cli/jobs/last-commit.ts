import type { Config } from '../../config/schema.ts';
import { ReviewContext } from '../../findings/context.ts';
import { loadChange, resolveRange } from '../../repo/change/change.ts';
import type { ReviewHost, ReviewRequest } from '../../review/host.ts';
import { checkOutput } from '../io/output.ts';
import { inRepository } from '../io/repository.ts';
import { withHost } from '../review/host.ts';
import { configFor, type ReviewOptions } from '../review/review.ts';

export interface JobOptions extends Pick<ReviewOptions, 'repo' | 'config' | 'output' | 'maxCost' | 'timeout'> {
  format: 'text' | 'json';
}

/** Runs a job on the last commit. Uncommitted files stay out of it, such as the log that it is asked about. */
export async function onLastCommit<Result>(
  options: Omit<JobOptions, 'format'>,
  work: (request: ReviewRequest, host: ReviewHost) => Promise<Result>,
  adjust?: (config: Config) => void,
): Promise<Result> {
  await checkOutput(options.output);
  return inRepository(options.repo ?? '.', async (repo) => {
    const range = await resolveRange(repo, { base: 'HEAD', head: 'HEAD' });
    const { config } = await configFor(range, options);
    adjust?.(config);
    const request = { change: await loadChange(range), config, context: ReviewContext.parse({}) };
    return withHost(config, { model: true }, (host) => work(request, host));
  });
}
