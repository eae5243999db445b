using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Processes.Grants;
using Uar.Workflows.Forms;
using Uar.Workflows.Time;

namespace Uar.Core.Processes.Requests;

/// <summary>An approver's change to access that was asked for as a duration. Each change can only make it shorter.</summary>
internal static class Shortening
{
    public static void Apply(Request request, GrantPeriod period, string text, SiteSettings site)
    {
        var isLength = TypedDuration.TryParse(text, out var length);
        var end = isLength ? length.AddTo(period.From)
            : SiteTime.TryParseEnd(text, site.TimeZone, out var time) ? time
            : throw Fault("Give a duration such as 2 hours, or a time such as 2027-03-14 17:00.");
        if (end <= period.From)
        {
            throw Fault(isLength ? "Give a duration longer than zero, or reject the request." : "This end has passed. Choose a later one.");
        }

        if (end > period.Until)
        {
            var limit = period.Length is { } longest ? $"longer than {longest.Describe()}" : $"last past {site.Format(period.Until.Value)}";
            throw Fault($"You can shorten this access, but not make it {limit}.");
        }

        (request.Length, request.Until) = isLength ? (length.ToString(), request.Until) : (request.Length, end);
    }

    private static RefusalException Fault(string message) => RefusalException.Invalid(TermsEditor.UntilField, message);
}
