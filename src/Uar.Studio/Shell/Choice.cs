namespace Uar.Studio.Shell;

/// <summary>One option of a select, or of a group of radio buttons or checkboxes.</summary>
public sealed record Choice(string Value, string Label, string? Hint = null);
