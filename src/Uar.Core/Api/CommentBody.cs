namespace Uar.Core.Api;

public sealed record CommentBody(string? Comment);
