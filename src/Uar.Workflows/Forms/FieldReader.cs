using System.Globalization;
using Uar.Workflows.Model;
using Uar.Workflows.Time;

namespace Uar.Workflows.Forms;

internal readonly record struct Answer(object? Value, string? Error = null)
{
    public bool IsEmpty => Error is null && Value is null or false;
}

/// <summary>Reads what was typed into one field, by the field's type.</summary>
internal static class FieldReader
{
    public const int LargestFile = 10;

    private const int UsualFile = 5;
    private const int MostEvents = 50;
    private const int ShortText = 200;
    private const int LongText = 2000;

    /// <param name="values">Trimmed, distinct, and none of them empty.</param>
    public static Answer Read(FormField field, List<string> values, IReadOnlyList<string> internalDomains) => (field.Type, values) switch
    {
        (FieldTypes.Checkbox, _) => ReadCheckbox(values),
        (_, []) => default,
        (FieldTypes.Events, _) => ReadEvents(field, values),
        (_, [var text]) => ReadOne(field, text.ReplaceLineEndings("\n"), internalDomains),
        _ => Refuse("Give only one answer here."),
    };

    public static int MostCharacters(FormField field) => field.Type switch
    {
        FieldTypes.Text => Count(field.Max) ?? ShortText,
        FieldTypes.LongText => Count(field.Max) ?? LongText,
        FieldTypes.Email => Math.Min(Count(field.Max) ?? int.MaxValue, EmailAddress.MostCharacters),
        _ => ShortText,
    };

    public static int MostMegabytes(FormField field) => Count(field.Max) ?? UsualFile;

    /// <summary>Whether the field's <c>max</c> means something for its type.</summary>
    public static bool HasUsableMax(FormField field) => field.Type switch
    {
        FieldTypes.Text or FieldTypes.LongText or FieldTypes.Email or FieldTypes.Events => Count(field.Max) is not null,
        FieldTypes.File => Count(field.Max) <= LargestFile,
        FieldTypes.Number => Number(field.Max) is not null,
        FieldTypes.Date => SiteTime.TryParseDay(field.Max, out _),
        FieldTypes.Duration => IsoDuration.TryParse(field.Max, out var longest) && !longest.IsZero,
        _ => false,
    };

    private static Answer ReadOne(FormField field, string text, IReadOnlyList<string> internalDomains) => field.Type switch
    {
        _ when text.Length > MostCharacters(field) => Refuse($"Use at most {MostCharacters(field)} characters; this has {text.Length}."),
        _ when TypedText.HasControlCharacter(text, allowLayout: true) =>
            Refuse("This holds an invisible control character. Type it afresh."),
        not FieldTypes.LongText when TypedText.HasControlCharacter(text, allowLayout: false) =>
            Refuse("Write this on one line, without tabs."),
        FieldTypes.Number => ReadNumber(field, text),
        FieldTypes.Email => ReadEmail(field, text, internalDomains),
        FieldTypes.Date => ReadDate(field, text),
        FieldTypes.Duration => ReadDuration(field, text),
        FieldTypes.Choice when !field.Options.Any(option => option.Value == text) => Refuse("Choose one of the options."),
        _ => new Answer(text),
    };

    /// <summary>A page may send a hidden "false" beside the box's own value.</summary>
    private static Answer ReadCheckbox(List<string> values)
    {
        var ticks = values.Select(value => value.ToLowerInvariant())
            .Where(value => value is not ("false" or "off" or "no" or "0")).ToList();
        return ticks.All(tick => tick is "true" or "on" or "yes" or "1")
            ? new Answer(ticks.Count > 0)
            : Refuse("Answer with true or false.");
    }

    private static Answer ReadEvents(FormField field, List<string> ids)
    {
        var most = Math.Min(Count(field.Max) ?? MostEvents, MostEvents);
        return ids.Count > most ? Refuse($"Choose at most {most} {(most == 1 ? "event" : "events")}.")
            : ids.Exists(id => id.Length > ShortText || TypedText.HasControlCharacter(id, allowLayout: false))
                ? Refuse("Choose from the listed events.")
            : new Answer(ids);
    }

    private static Answer ReadNumber(FormField field, string text) => Number(text) switch
    {
        null => Refuse("Enter a number such as 12 or 2.5, without commas."),
        var number when number > Number(field.Max) => Refuse($"Enter at most {field.Max}."),
        var number => new Answer(number),
    };

    private static Answer ReadDate(FormField field, string text) =>
        !SiteTime.TryParseDay(text, out var day) ? Refuse("Enter a date as year-month-day, such as 2027-03-31.")
        : SiteTime.TryParseDay(field.Max, out var latest) && day > latest ? Refuse($"Enter a date no later than {field.Max}.")
        : new Answer(text);

    private static Answer ReadDuration(FormField field, string text)
    {
        if (!TypedDuration.TryParse(text, out var duration) || duration.IsZero)
        {
            return Refuse("Enter a length of time, such as 4 hours or 2 days.");
        }

        return IsoDuration.TryParse(field.Max, out var longest)
            && duration.AddTo(DateTimeOffset.UnixEpoch) > longest.AddTo(DateTimeOffset.UnixEpoch)
            ? Refuse($"Ask for at most {longest.Describe()}.")
            : new Answer(duration.ToString());
    }

    private static Answer ReadEmail(FormField field, string text, IReadOnlyList<string> internalDomains)
    {
        if (!EmailAddress.TryNormalize(text, out var address))
        {
            return Refuse("Enter one e-mail address, such as name@example.org.");
        }

        var endings = internalDomains.Select(domain => "@" + domain.Trim().TrimStart('@').ToLowerInvariant()).ToList();
        var ending = endings.Find(each => address.EndsWith(each, StringComparison.Ordinal));
        return (field.Domain, ending) switch
        {
            (MailDomains.Internal, _) when endings.Count == 0 =>
                Refuse("This site has no mail domain set up yet. Please tell its administrators."),
            (MailDomains.Internal, null) => Refuse($"Use your address that ends in {string.Join(" or ", endings)}."),
            (MailDomains.External, not null) =>
                Refuse($"This form is for people from outside, so it takes no address that ends in {ending}."),
            _ => new Answer(address),
        };
    }

    private static Answer Refuse(string error) => new(null, error);

    private static int? Count(string? text) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var count) && count > 0 ? count : null;

    private static decimal? Number(string? text) =>
        decimal.TryParse(text, NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var number)
            ? number
            : null;
}
