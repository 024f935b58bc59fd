import { xmlFields, xmlReply } from '../../http.ts';
import type { Account } from '../account/account.ts';
import { type Service, unsupported } from '../account/front-door.ts';
import { arn } from '../account/names.ts';
import { AwsError } from '../errors.ts';

export function cloudFormation(account: Account): Service {
  const { name, outputs } = account.stack;
  return async (request, caller) => {
    const form = new URLSearchParams(request.body.toString());
    const operation = form.get('Action');
    if (operation !== 'DescribeStacks') throw unsupported(`CloudFormation's ${operation}`);
    const wanted = form.get('StackName') ?? name;
    const resource = arn('cloudformation', `stack/${wanted}/local`);
    return account.perform(caller, { service: 'cloudformation', operation, resource }, () => {
      const standing = account.options.standing?.().stacks ?? {
        [name]: 'CREATE_COMPLETE',
        CDKToolkit: 'CREATE_COMPLETE',
      };
      const StackStatus = standing[wanted];
      if (!StackStatus) throw new AwsError('ValidationError', `Stack with id ${wanted} does not exist`);
      const members = Object.entries(wanted === name && StackStatus === 'CREATE_COMPLETE' ? outputs : {}).map(
        ([OutputKey, OutputValue]) => `<member>${xmlFields({ OutputKey, OutputValue })}</member>`,
      );
      const fields = xmlFields({ StackName: wanted, StackId: resource, StackStatus });
      const stacks = `<Stacks><member>${fields}<Outputs>${members.join('')}</Outputs></member></Stacks>`;
      return xmlReply(
        200,
        `<DescribeStacksResponse><DescribeStacksResult>${stacks}</DescribeStacksResult></DescribeStacksResponse>`,
      );
    });
  };
}
