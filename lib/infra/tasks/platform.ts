import { Platform } from 'aws-cdk-lib/aws-ecr-assets';
import { CpuArchitecture, OperatingSystemFamily, type RuntimePlatform } from 'aws-cdk-lib/aws-ecs';
import { DeploymentError } from '../../pipeline/settings.ts';
import type { AssayProps } from '../props.ts';

export interface TaskPlatform {
  image: Platform;
  runtime: RuntimePlatform;
}

/** What the images are built for, and what Fargate runs them on. */
export function platformOf(architecture: AssayProps['architecture'] = 'arm64'): TaskPlatform {
  const on = (cpuArchitecture: CpuArchitecture) => ({
    cpuArchitecture,
    operatingSystemFamily: OperatingSystemFamily.LINUX,
  });
  if (architecture === 'arm64') return { image: Platform.LINUX_ARM64, runtime: on(CpuArchitecture.ARM64) };
  if (architecture === 'x86_64') return { image: Platform.LINUX_AMD64, runtime: on(CpuArchitecture.X86_64) };
  throw new DeploymentError('The prop "architecture" must be "arm64" or "x86_64".');
}
