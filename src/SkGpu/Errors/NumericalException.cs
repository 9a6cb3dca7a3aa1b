namespace SkGpu;

/// <summary>
/// The data and the options are well formed, and the algebra fails on them: a matrix cannot be factored, a solve does not
/// converge, or a result overflows. The message says which other choice avoids it.
/// </summary>
public sealed class NumericalException : BadInputException
{
    /// <summary>Creates the exception with a message for the user.</summary>
    public NumericalException(string message, Exception? innerException = null) : base(message, innerException)
    {
    }

    internal override NumericalException About(string place) => new($"{place}: {Message}", this);
}
