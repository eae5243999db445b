namespace Uar.Core.Platform.Api;

public sealed record CommentBody(string? Comment);
