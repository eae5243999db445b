namespace Uar.Tests.People.SshKeys;

/// <summary>Made with ssh-keygen, which also printed the fingerprint. Their private halves were not kept.</summary>
internal static class SampleKeys
{
    public const string Ed25519 = "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIJ4Y7dJClsxgEzYa1k5Jrw2g2OI/29cGUSnliIOP4h4E ada@laptop";
    public const string Ed25519Fingerprint = "SHA256:Lgp1a6Lrd/cY0j5zDy0FNrDMJN3GYK2UO5o9g9/X1Xs";

    public const string Ecdsa =
        "ecdsa-sha2-nistp256 AAAAE2VjZHNhLXNoYTItbmlzdHAyNTYAAAAIbmlzdHAyNTYAAABBBGhqEHkYuF0jpEThYw80CuptdyHbzZ6HefnCPq"
        + "Wrz7Z2DAMFd1vlYugqFk05ulGeRihTdsxhhOyPimfOnT9KJ8o=";

    public const string ShortRsa =
        "ssh-rsa AAAAB3NzaC1yc2EAAAADAQABAAAAgQDO+AOXrXaBVr4y1HSz2pyT8zID4stAyRE0zeIK7P3OxJqvAalm761YcJBC1AU753z+gzekiP"
        + "+tAo7bJ9lN2gGjtpj4/tNISK5mzMfbyOSiFX3pIIFq5I1h7CX6CXIT5PSl32GXpdJJujIg/FyBqJbjhdXqzMsDgKQncNcv7IR2uQ== old";
}
