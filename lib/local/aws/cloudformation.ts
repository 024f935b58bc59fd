import { xmlFields, xmlReply } from '../http.ts';
import type { Account } from './account.ts';
import { AwsError } from './errors.ts';
import { type Service, unsupported } from './front-door.ts';
import { arn } from './names.ts';

export function cloudFormation(account: Account): Service {
  const { name, outputs } = account.stack;
  return async (request, caller) => {
    const form = new URLSearchParams(request.body.toString());
    const operation = form.get('Action');
    if (operation !== 'DescribeStacks') throw unsupported(`CloudFormation's ${operation}`);
    const wanted = form.get('StackName') ?? name;
    const resource = arn('cloudformation', `stack/${wanted}/local`);
    return account.perform(caller, { service: 'cloudformation', operation, resource }, () => {
      if (wanted !== name) throw new AwsError('ValidationError', `Stack with id ${wanted} does not exist`);
      const members = Object.entries(outputs).map(
        ([OutputKey, OutputValue]) => `<member>${xmlFields({ OutputKey, OutputValue })}</member>`,
      );
      const fields = xmlFields({ StackName: name, StackId: resource, StackStatus: 'CREATE_COMPLETE' });
      const stacks = `<Stacks><member>${fields}<Outputs>${members.join('')}</Outputs></member></Stacks>`;
      return xmlReply(
        200,
        `<DescribeStacksResponse><DescribeStacksResult>${stacks}</DescribeStacksResult></DescribeStacksResponse>`,
      );
    });
  };
}
