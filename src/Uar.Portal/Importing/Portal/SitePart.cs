using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Site.Banners;
using Uar.Core.Site.Settings;

namespace Uar.Portal.Importing.Portal;

/// <summary>The settings and the banners.</summary>
internal sealed class SitePart(UarDb db, ImportRun run) : IPortalPart
{
    private const string Settings = "SystemSettings";
    private const string Banners = "NotificationBanner";

    public int Order => 120;

    public async Task RunAsync(PortalTables portal, CancellationToken ct)
    {
        var newest = await portal.ReadAsync(Settings, ct).LastOrDefaultAsync(ct);
        await foreach (var rows in portal.NewRowsAsync(Settings, ct))
        {
            foreach (var row in rows)
            {
                if (row.Id == newest!.Id)
                {
                    Apply(row, await db.SiteOptions.SingleOrDefaultAsync(ct)
                        ?? db.SiteOptions.Add(new SiteOptions { CreatedAt = row.CreatedAt }).Entity);
                }
                else
                {
                    row.LeaveOut("the portal used only its newest settings");
                }
            }
        }

        await foreach (var rows in portal.NewRowsAsync(Banners, ct))
        {
            db.Banners.AddRange(rows.Select(BannerOf));
        }
    }

    /// <summary>Copies the portal's settings, except where an admin has set a value in Uar already.</summary>
    private void Apply(PortalRow row, SiteOptions options)
    {
        if (row.Flag("loginDisabled") || row.Flag("manualOverride"))
        {
            run.Report.Note(
                "The portal had locked sign-in, or held that lock. Uar's sign-in stays as it is: lock it under Settings if you want to.");
        }

        if (row.Flag("internalRegistrationDisabled") || row.Flag("externalRegistrationDisabled"))
        {
            run.Report.Note("The portal had closed registration, so it is closed in Uar too. Open it under Settings.");
        }

        options.InternalRegistrationClosed |= row.Flag("internalRegistrationDisabled");
        options.ExternalRegistrationClosed |= row.Flag("externalRegistrationDisabled");
        options.Sender = Choose(options.Sender, row, "emailFrom", TypedAddresses.Sender);
        options.AdminMailboxes = Choose(options.AdminMailboxes, row, "adminEmail", TypedAddresses.List);
        options.FacultyMailboxes = Choose(options.FacultyMailboxes, row, "facultyEmail", TypedAddresses.List);
        options.DirectorMailboxes = Choose(options.DirectorMailboxes, row, "studentDirectorEmails", TypedAddresses.List);
        options.FallbackMessage = Choose(options.FallbackMessage, row, "globalNotificationBanner", (text, _) => text);
        options.FallbackType ??= row.TextOrNull("notificationBannerType") is null ? null : TypeOf(Settings, row, "notificationBannerType");
        options.UpdatedAt ??= row.UpdatedAt;
        options.UpdatedBy ??= row.Lower("lastModifiedBy");
    }

    private string? Choose(string? ours, PortalRow row, string column, Func<string, string, string?> read)
    {
        try
        {
            var theirs = row.TextOrNull(column) is { } text ? read(text, column) : null;
            if (ours is not null && theirs is not null && ours != theirs)
            {
                run.Report.Note(
                    "Uar has settings of its own, which stay in place of the portal's.", $"{column}: '{PortalRows.Cut(theirs)}'");
            }

            return ours ?? theirs;
        }
        catch (RefusalException refusal)
        {
            run.Report.Note("Some of the portal's addresses are malformed. Enter them under Settings.", $"{column}: {refusal.Message}");
            return ours;
        }
    }

    private string TypeOf(string table, PortalRow row, string column) =>
        BannerTypes.All.Contains(row.Key(column)) ? row.Key(column) : run.Report.Unknown(table, row, column, BannerTypes.Info);

    private SiteBanner BannerOf(PortalRow row) => new()
    {
        Id = row.Id,
        Message = row.Text("message"),
        Type = TypeOf(Banners, row, "type"),
        Priority = row.Number("priority"),
        IsActive = row.Flag("isActive"),
        Dismissible = row.Flag("dismissible"),
        StartsAt = row.TimeOrNull("startDate"),
        EndsAt = row.TimeOrNull("endDate"),
        CreatedBy = row.Actor("createdBy"),
        CreatedAt = row.CreatedAt,
        UpdatedAt = row.UpdatedAt,
    };
}
