/** The sandbox cannot do what was asked. The message is fit to show to the model and in the review. */
export class SandboxError extends Error {
  override name = 'SandboxError';
}
