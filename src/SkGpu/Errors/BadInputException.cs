namespace SkGpu;

/// <summary>The data, an option or a file cannot be used. The message names the place and the cause.</summary>
public class BadInputException : Exception
{
    /// <summary>Creates the exception with a message for the user.</summary>
    public BadInputException(string message, Exception? innerException = null) : base(message, innerException)
    {
    }

    /// <summary>The same kind of fault, with its place in front.</summary>
    internal virtual BadInputException About(string place) => new($"{place}: {Message}", this);
}
