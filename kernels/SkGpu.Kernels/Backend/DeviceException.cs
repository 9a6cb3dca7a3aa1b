namespace SkGpu;

/// <summary>A compute device is absent, failed, or ran out of memory.</summary>
public sealed class DeviceException : Exception
{
    /// <summary>Creates the exception with a message for the user.</summary>
    public DeviceException(string message, Exception? innerException = null) : base(message, innerException)
    {
    }
}
