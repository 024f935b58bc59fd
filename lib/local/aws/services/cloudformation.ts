import { xmlFields } from '../../http.ts';
import type { Account } from '../account/account.ts';
import { arn } from '../account/names.ts';
import { AwsError } from '../errors.ts';
import { queryService, type Service } from '../protocols.ts';

export function cloudFormation(account: Account): Service {
  const { name, outputs } = account.stack;
  return queryService(account, 'cloudformation', {
    DescribeStacks(form) {
      const StackName = form.get('StackName') ?? name;
      const stacks = account.options.standing?.().stacks ?? {
        [name]: 'CREATE_COMPLETE',
        CDKToolkit: 'CREATE_COMPLETE',
      };
      const StackStatus = stacks[StackName];
      if (!StackStatus) throw new AwsError('ValidationError', `Stack with id ${StackName} does not exist`);
      const members = Object.entries(StackName === name && StackStatus === 'CREATE_COMPLETE' ? outputs : {}).map(
        ([OutputKey, OutputValue]) => `<member>${xmlFields({ OutputKey, OutputValue })}</member>`,
      );
      const fields = xmlFields({ StackName, StackId: arn('cloudformation', `stack/${StackName}/local`), StackStatus });
      return `<Stacks><member>${fields}<Outputs>${members.join('')}</Outputs></member></Stacks>`;
    },
  });
}
