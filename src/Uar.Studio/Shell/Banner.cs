namespace Uar.Studio.Shell;

/// <summary>Register one as a service, and the layout draws that view component above every page.</summary>
public sealed record Banner(Type ViewComponent);
