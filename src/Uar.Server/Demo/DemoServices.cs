using System.Security.Cryptography;
using Uar.Core.Platform.Api;
using Uar.Core.Platform.Mail;
using Uar.Server.Hosting;
using Uar.Server.Pages.Demo;
using Uar.Server.Settings;
using Uar.Studio.Shell;

namespace Uar.Server.Demo;

/// <summary>All that <c>uar demo</c> adds to <c>uar serve</c>.</summary>
internal static class DemoServices
{
    public static void AddDemo(this IServiceCollection services, ServerSettings settings)
    {
        var password = settings.DemoPassword ?? settings.Data.ReadOrMake("demo-password", NewPassword);
        services.AddSingleton(new DemoSite(settings.Ldap is null ? DemoSite.Samples : [], password, KeepsMail: settings.Smtp is null));
        services.AddSingleton<DemoClock>().AddSingleton<TimeProvider>(provider => provider.GetRequiredService<DemoClock>());
        services.AddSingleton<DemoMailbox>().AddScoped<AdvanceDemoClock>()
            .AddScoped<SignInAsSample>().AddScoped<SampleAccounts>().AddScoped<SampleResources>();
        services.AddScoped<DemoTour>().AddScoped<SampleAnswers>().AddSingleton(new Banner(typeof(DemoBarViewComponent)));
        services.AddScoped<SampleHistory>().AddScoped<DemoTimeline>();
        if (settings.Smtp is null)
        {
            services.AddSingleton<IMailTransport>(provider => provider.GetRequiredService<DemoMailbox>());
        }
    }

    /// <summary>The demo lets anyone in. Without this, a web page could reach it by pointing its own host name at 127.0.0.1.</summary>
    public static void UseOwnHostNamesOnly(this WebApplication app, Uri site) => app.Use((context, next) =>
        ListenUrls.IsLoopback(context.Request.Host.Host) || context.Request.Host.Host.Equals(site.Host, StringComparison.OrdinalIgnoreCase)
            ? next(context)
            : Results.Text("The demo answers only as localhost. To use another name, set APP_URL.", statusCode: 400).ExecuteAsync(context));

    public static void MapDemo(this RouteGroupBuilder api)
    {
        var demo = api.MapGroup("/demo").WithTags("Demo").AllowStrangers();
        demo.MapGet("/mail", (string? to, DemoMailbox mailbox) => new MailAnswer(mailbox.Read(to)))
            .WithSummary("Read the demo's mailbox, oldest first");
        demo.MapPost("/clock", AdvanceAsync).WithSummary("Move the demo's clock forwards by an ISO 8601 duration");
    }

    private static async Task<ClockAnswer> AdvanceAsync(ClockBody body, AdvanceDemoClock advance, CancellationToken ct) =>
        new(await advance.RunAsync(body.Advance, ct));

    private static string NewPassword() =>
        $"Demo-{RandomNumberGenerator.GetString("abcdefghjkmnpqrstuvwxyz", 8)}-{RandomNumberGenerator.GetInt32(10, 100)}";

    private sealed record MailAnswer(IReadOnlyList<DemoMail> Items);

    private sealed record ClockBody(string? Advance);

    private sealed record ClockAnswer(DateTimeOffset Now);
}
