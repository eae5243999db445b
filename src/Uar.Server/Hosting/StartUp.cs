using Uar.Core;
using Uar.Core.Directories;
using Uar.Core.Settings;
using Uar.Server.Demo;
using Uar.Server.Settings;

namespace Uar.Server.Hosting;

public static class StartUp
{
    /// <summary>Brings the database up to date. It calls no outside directory, so Uar starts while that is down.</summary>
    public static async Task PrepareAsync(this WebApplication app, CancellationToken ct)
    {
        var settings = app.Services.GetRequiredService<ServerSettings>();
        if (settings.Core.Database.Kind == DatabaseKind.Sqlite)
        {
            settings.Data.Create();
        }

        await app.Services.PrepareUarAsync(ct);
        if (settings.Ldap is not null)
        {
            return;
        }

        var directory = app.Services.GetRequiredService<IDirectory>();
        var (roles, labs) = (settings.Core.Roles, settings.Core.LabGroups);
        foreach (var group in roles.Groups.SelectMany(groups => groups).Concat(labs.Campus).Concat(labs.Guest).Distinct())
        {
            await directory.EnsureGroupAsync(group, ct);
        }

        if (app.Services.GetService<DemoSite>() is { } demo)
        {
            await SampleAccounts.EnsureAsync(demo, directory, ct);
        }
    }
}
