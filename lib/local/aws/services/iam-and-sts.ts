import { xmlFields } from '../../http.ts';
import type { Account } from '../account/account.ts';
import { ACCOUNT } from '../account/names.ts';
import { AwsError } from '../errors.ts';
import { queryService, type Service, unsupported } from '../protocols.ts';

const ECS_ROLE = 'AWSServiceRoleForECS';
/** With a path, as the roles of single sign-on have. A session's ARN does not show it. */
const roleArn = (name: string) => `arn:aws:iam::${ACCOUNT}:role/local/${name}`;

/** As much of STS and IAM as set-up asks for before it deploys. */
export function identityServices(account: Account): Record<'sts' | 'iam', Service> {
  let ecsRoleCreated = false;
  const standing = () => account.options.standing?.() ?? {};
  const hasEcsRole = () => ecsRoleCreated || standing().ecsRole !== false;
  const role = (RoleName: string) => `<Role>${xmlFields({ RoleName, Arn: roleArn(RoleName) })}</Role>`;
  const missing = (name: string) => new AwsError('NoSuchEntity', `${name} cannot be found.`, 404);

  return {
    sts: queryService(account, 'sts', {
      GetCallerIdentity: (_, id) =>
        xmlFields({ Account: ACCOUNT, Arn: `arn:aws:sts::${ACCOUNT}:assumed-role/${id}/session` }),
    }),
    iam: queryService(account, 'iam', {
      GetRole(form, id) {
        const name = form.get('RoleName') ?? '';
        if (name === id || (name === ECS_ROLE && hasEcsRole())) return role(name);
        throw missing(name);
      },
      CreateServiceLinkedRole(form) {
        if (form.get('AWSServiceName') !== 'ecs.amazonaws.com') throw unsupported('that service-linked role');
        if (hasEcsRole())
          throw new AwsError('InvalidInput', `Service role name ${ECS_ROLE} has been taken in this account.`);
        ecsRoleCreated = true;
        return role(ECS_ROLE);
      },
      SimulatePrincipalPolicy(form, id) {
        const source = form.get('PolicySourceArn') ?? '';
        if (source !== roleArn(id)) throw missing(source);
        const members = [...form].flatMap(([key, EvalActionName]) => {
          const EvalDecision = standing().decisions?.[EvalActionName] ?? 'allowed';
          return key.startsWith('ActionNames.')
            ? `<member>${xmlFields({ EvalActionName, EvalDecision })}</member>`
            : [];
        });
        return `<EvaluationResults>${members.join('')}</EvaluationResults>`;
      },
    }),
  };
}
