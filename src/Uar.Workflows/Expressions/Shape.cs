namespace Uar.Workflows.Expressions;

internal enum ValueKind
{
    /// <summary>The type is known only at run time.</summary>
    Unknown,
    Text,
    Number,
    Flag,
    Time,

    /// <summary>Text such as <c>2027-03-31</c>.</summary>
    Date,

    /// <summary>Text such as <c>PT4H</c>.</summary>
    Duration,
    List,
    Record,
}

/// <summary>The type of a value in Liquid.</summary>
internal sealed record Shape(ValueKind Kind)
{
    public static readonly Shape Unknown = new(ValueKind.Unknown);
    public static readonly Shape Text = new(ValueKind.Text);
    public static readonly Shape Number = new(ValueKind.Number);
    public static readonly Shape Flag = new(ValueKind.Flag);
    public static readonly Shape Time = new(ValueKind.Time);
    public static readonly Shape Duration = new(ValueKind.Duration);
    public static readonly Shape List = new(ValueKind.List);

    public IReadOnlyDictionary<string, Shape> Members { get; init; } = new Dictionary<string, Shape>();

    /// <summary>The variable's path, such as <c>form.days</c>; null for a computed value.</summary>
    public string? Path { get; init; }

    /// <summary>All values that it can have; null when any will do.</summary>
    public IReadOnlyList<string>? Options { get; init; }

    /// <summary>The path of the optional form field that the value comes from. The value is empty when that field is.</summary>
    public string? EmptyWith { get; init; }

    public string InWords => Kind switch
    {
        ValueKind.Text => "text",
        ValueKind.Flag => "true or false",
        ValueKind.Record => "a set of values",
        _ => $"a {Kind.ToString().ToLowerInvariant()}",
    };

    public static Shape Of(Dictionary<string, Shape> members) => new(ValueKind.Record) { Members = members };
}
