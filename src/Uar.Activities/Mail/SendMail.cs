using Uar.Core.Access.Grants;
using Uar.Core.Platform.Mail;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Grants;
using Uar.Core.Processes.Steps;
using Uar.Core.Processes.Tasks;
using Uar.Workflows.Model;

namespace Uar.Activities.Mail;

/// <summary>Only queues the mail, so a mail server that is down never holds up the process.</summary>
internal sealed class SendMail(UnitOfWork work, Addressees addressees, ReadyMail ready) : IServiceActivity
{
    private const string Requester = "requester";

    public ActivityDeclaration Declaration => new("mail.send", "Send a mail", "Mails a template, without waiting for its delivery.")
    {
        Effect = ActivityEffect.SendsMail,
        Inputs =
        [
            new("to", InputKind.Recipients, "The requester, or a role, group or user.") { Required = true },
            new("template", InputKind.Template, "The mail template's name.") { Required = true },
        ],
    };

    public async Task<string?> RunAsync(Step step, CancellationToken ct)
    {
        var template = step.RequiredInput("template");
        var recipients = (step.Input("to") ?? "").Split(';', StringSplitOptions.TrimEntries);
        var values = GrantMail.ValuesOf(step.Run.Grant);
        if (await addressees.OfAsync(step.Run, string.Join(';', recipients.Except([Requester])), ct) is { Count: > 0 } audiences)
        {
            work.Enqueue(
                new MailAudience(audiences.ConvertAll(audience => audience.Stored), template, step.Request.Id) { Values = values });
        }

        if (recipients.Contains(Requester) && step.Request.Email is { } address)
        {
            // A mail that announces access waits until the targets confirm it. Any mail after the grant counts as one, unless the diagram
            // has an error path: it could then be the mail that reports the failure.
            var saysReady = template == ReadyMail.Template
                || (step.Run.Instance.GrantId is null && !step.Run.Process.Nodes.OfType<BoundaryError>().Any());
            ready.Send(saysReady ? step.Run.Grant : null, new OutgoingMail(address, template, step.Request.Id) { Values = values });
        }

        return null;
    }
}
