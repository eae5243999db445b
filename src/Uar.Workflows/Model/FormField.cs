namespace Uar.Workflows.Model;

/// <param name="Type">One of <see cref="FieldTypes"/> in a valid file.</param>
public sealed record FormField(string Name, string Label, string Type)
{
    public bool Required { get; init; }

    /// <summary>Another field's name: this one is required while that one is empty.</summary>
    public string? RequiredUnless { get; init; }

    /// <summary>The longest text, largest number, latest date, longest duration, or a file's megabytes.</summary>
    public string? Max { get; init; }

    public string? Help { get; init; }

    /// <summary>On an e-mail field: <c>internal</c> takes only the site's mail domains, <c>external</c> only others.</summary>
    public string? Domain { get; init; }

    /// <summary>On a person field: the role that the person must have.</summary>
    public string? Role { get; init; }

    public IReadOnlyList<FieldOption> Options { get; init; } = [];
}

public sealed record FieldOption(string Value, string Label);

public static class FieldTypes
{
    public const string Text = "text";
    public const string LongText = "long-text";
    public const string Number = "number";
    public const string Email = "email";
    public const string Date = "date";
    public const string Duration = "duration";
    public const string Choice = "choice";
    public const string Checkbox = "checkbox";
    public const string Person = "person";
    public const string Resource = "resource";
    public const string Events = "events";
    public const string File = "file";

    /// <summary>A field that is added to a form from its resource's policy. A diagram cannot declare it.</summary>
    public const string Agreement = "agreement";
}

/// <summary>The values of <see cref="FormField.Domain"/>.</summary>
public static class MailDomains
{
    public const string Internal = "internal";
    public const string External = "external";
}
