using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Site.Help;

/// <summary>Deletes a help page. Deleting the instructions brings back the version in the workflows folder.</summary>
[Scoped]
public sealed class DeleteHelpPage(UarDb db, UnitOfWork work, Gate gate, AuditLog audit)
{
    public Task RunAsync(string slug, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Settings), ct);
            var page = await db.HelpPages.FindAsync([slug], ct) ?? throw RefusalException.NotFound("help page");
            db.HelpPages.Remove(page);
            audit.Record("help_page.deleted", new Target(Kinds.Settings, slug), after: null, SaveHelpPage.Snapshot(page));
        },
        ct);
}
