namespace Uar.Workflows.Expressions;

internal enum ValueKind
{
    /// <summary>It cannot be told before the run.</summary>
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

    /// <summary>The variable that it is, such as <c>form.days</c>. Null for what is worked out.</summary>
    public string? Path { get; init; }

    /// <summary>All values that it can have; null when any will do.</summary>
    public IReadOnlyList<string>? Options { get; init; }

    /// <summary>The optional answer from which it comes, and with which it is empty.</summary>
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
