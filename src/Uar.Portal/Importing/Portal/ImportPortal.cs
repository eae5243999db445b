using Uar.Core;

namespace Uar.Portal.Importing.Portal;

/// <summary>Brings a UAR Portal's database into Uar.</summary>
[Scoped]
public sealed class ImportPortal(ImportRun run, IEnumerable<IPortalPart> parts)
{
    public const string Source = "portal";

    public Task<ImportReport> RunAsync(PortalSource source, ImportOptions options, CancellationToken ct) => run.RunAsync(
        Source,
        options,
        async () =>
        {
            foreach (var unknown in source.Unknown)
            {
                run.Report.Note("The portal has tables or columns that Uar does not know. They are not read.", unknown);
            }

            foreach (var part in parts.OrderBy(part => part.Order))
            {
                await part.RunAsync(new PortalTables(source, run), ct);
                await run.SaveAsync(ct);
            }
        },
        ct);
}
