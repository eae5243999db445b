using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Site.Banners;

namespace Uar.Core.Site.Settings;

/// <summary>Changes to the site's options. A null field stays as it is, and empty text clears it.</summary>
public sealed record OptionChanges
{
    public bool? InternalRegistrationClosed { get; init; }

    public bool? ExternalRegistrationClosed { get; init; }

    public bool? SignInLocked { get; init; }

    public bool? LockHeld { get; init; }

    public string? Name { get; init; }

    public string? Sender { get; init; }

    public string? AdminMailboxes { get; init; }

    public string? FacultyMailboxes { get; init; }

    public string? DirectorMailboxes { get; init; }

    public string? FallbackMessage { get; init; }

    public string? FallbackType { get; init; }
}

[Scoped]
public sealed class ChangeOptions(OptionsEditor editor, Gate gate)
{
    public const int LongestName = 60;

    public Task<SiteOptions> RunAsync(OptionChanges changes, CancellationToken ct) => editor.ChangeAsync(
        "settings.changed",
        async options =>
        {
            if (options.LockHeld && (changes.LockHeld == false || (options.SignInLocked && changes.SignInLocked == false)))
            {
                const string Reason = "The lock on sign-in is held. Only `uar admin unlock-login` on the server can lift it.";
                throw await gate.DenyAsync(Actions.Manage, OptionsEditor.Settings, Reason, ct);
            }

            options.InternalRegistrationClosed = changes.InternalRegistrationClosed ?? options.InternalRegistrationClosed;
            options.ExternalRegistrationClosed = changes.ExternalRegistrationClosed ?? options.ExternalRegistrationClosed;
            options.SignInLocked = changes.SignInLocked ?? options.SignInLocked;
            options.LockHeld = changes.LockHeld ?? options.LockHeld;
            options.Name = Next(options.Name, changes.Name, text => UserText.Optional(text.ReplaceLineEndings(" "), "name", LongestName));
            options.Sender = Next(options.Sender, changes.Sender, text => TypedAddresses.Sender(text, "sender"));
            options.AdminMailboxes = Mailboxes(options.AdminMailboxes, changes.AdminMailboxes, "adminMailboxes");
            options.FacultyMailboxes = Mailboxes(options.FacultyMailboxes, changes.FacultyMailboxes, "facultyMailboxes");
            options.DirectorMailboxes = Mailboxes(options.DirectorMailboxes, changes.DirectorMailboxes, "directorMailboxes");
            options.FallbackMessage = Next(
                options.FallbackMessage, changes.FallbackMessage, text =>
                    UserText.Optional(text, "fallbackMessage", SiteBanner.LongestMessage));
            options.FallbackType = Next(
                options.FallbackType, changes.FallbackType, text => text.Length == 0 ? null : BannerTypes.Require(text, "fallbackType"));
        },
        ct);

    private static string? Next(string? stored, string? typed, Func<string, string?> read) => typed is null ? stored : read(typed);

    private static string? Mailboxes(string? stored, string? typed, string field) =>
        Next(stored, typed, text => TypedAddresses.List(text, field));
}
