using Uar.Core;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Terms;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Renewals;

namespace Uar.Portal.Importing.Sponsored;

/// <summary>
/// Decides how an imported grant comes up for renewal. Where the old system has sent the notice, the import opens the renewal
/// without one; otherwise the server opens it when it is due.
/// </summary>
[Scoped]
public sealed class AskedRenewals(UarDb db, ImportRun import, ImportedTerms terms, RenewalOpener opener, SponsorTasks tasks)
{
    private readonly List<(string GrantId, TermSpan Term)> _asked = [];

    public void Plan(Grant grant, TermSpan term, bool hasAccount)
    {
        if (!terms.WasNoticeSent(term) || grant.State == GrantState.Scheduled)
        {
            grant.RenewalDueAt = grant.State == GrantState.Ended ? null : term.RenewalOpens;
            if (grant.RenewalDueAt <= import.Now)
            {
                import.Report.Note(
                    "The old system had not sent this quarter's renewal notices, which are due. The server will send them.", term.Name);
            }
        }
        else if (hasAccount && grant.Until == term.Until && terms.Calendar.After(term).Until > import.Now)
        {
            _asked.Add((grant.Id, term));
        }
    }

    /// <summary>Opens the planned renewals. Runs after all requests are imported, since one of them may be the sponsor's answer.</summary>
    public async Task OpenAsync(CancellationToken ct)
    {
        foreach (var (id, term) in _asked)
        {
            if (await opener.OpenAsync((await db.Grants.FindAsync([id], ct))!, ct) is { } run)
            {
                tasks.MarkAsked(run, terms.WasReminderSent(term));
                import.Report.Note(
                    "The old system had asked for this renewal. It waits at /renewals, with no second notice.", run.Request.Username);
            }

            await import.SaveAsync(ct);
        }
    }
}
