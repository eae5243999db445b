namespace Uar.Studio.Staff;

/// <summary>Why a page of a list is empty. The icon, title and text are for a list that has no rows at all.</summary>
public sealed record NoRows(int Total, bool Filtered, string Icon, string Title, string Text);
