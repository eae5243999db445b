using Uar.Core.Access.Grants;
using Uar.Core.People.Accounts;
using Uar.Core.Processes.Instances;
using Uar.Core.Processes.Tasks;

namespace Uar.Core.Processes.Requests;

public enum ResendKind
{
    Verification,
    Approvers,
    Invitation,
    PasswordReset,
}

/// <summary>Which mails an admin could send again for a request. Each operation checks for itself once more.</summary>
public static class Resends
{
    public static HumanTask? VerificationOf(Run run, DateTimeOffset now) =>
        run.Tasks.Find(task => task.Kind == TaskKind.Verification && task.IsOpenAt(now));

    public static IReadOnlyList<ResendKind> Of(Run run, DateTimeOffset now)
    {
        var request = run.Request;
        var account = request.Status == RequestStatus.Approved && run.Grant?.State != GrantState.Ended ? request.Account : null;
        return [.. Enum.GetValues<ResendKind>().Where(kind => kind switch
        {
            ResendKind.Verification => VerificationOf(run, now) is not null,
            ResendKind.Approvers => run.Tasks.Exists(task => task.Kind == TaskKind.Approval && task.IsOpenAt(now)),
            ResendKind.Invitation => account is { AwaitsActivation: true } && account.Email == request.Email,
            _ => account is { AwaitsActivation: false } && (account.Origin == AccountOrigin.Created || request.HasTypedAddress),
        })];
    }
}
