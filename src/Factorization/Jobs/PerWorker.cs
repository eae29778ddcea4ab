namespace Geostat.Factorization;

/// <summary>Scratch state for each worker, made on first use.</summary>
internal sealed class PerWorker<T>(Execution execution, Func<T> create)
    where T : class
{
    private readonly T?[] _items = new T?[execution.Workers];

    public T this[int worker] => _items[worker] ??= create();
}
