namespace Geostat.Factorization;

/// <summary>
/// One worker's window on a principal submatrix. Selection and the factor's entries see a matrix only through this, a
/// column at a time, so a kernel matrix is never stored and any other matrix can take its place.
/// </summary>
internal abstract unsafe class MatrixBlock
{
    private AlignedBuffer? _doubles;

    public virtual bool HasPanels => false;

    /// <summary>Moves the window to these rows of the matrix, which become rows 0, 1, … of the block.</summary>
    public abstract void Gather(ReadOnlySpan<int> indices);

    /// <summary>Writes the block's diagonal. Entries up to the end of the last tile are set to finite values.</summary>
    public abstract void Diagonal(double* destination);

    /// <summary>
    /// Writes rows <paramref name="start"/> to <paramref name="end"/> of a column at the same places of
    /// <paramref name="destination"/>. Both are multiples of a tile; rows past the block get finite values.
    /// </summary>
    public abstract void Column(int column, int start, int end, double* destination);

    /// <summary>
    /// The first rows of a column in singles, which serve to choose neighbours. The diagonal's entry may be wrong. The destination must
    /// have room for a further tile.
    /// </summary>
    public virtual void SingleColumn(int column, int end, float* destination)
    {
        double* doubles = (_doubles ??= new AlignedBuffer()).Reserve(end);
        Column(column, 0, end, doubles);
        Simd.Narrow(doubles, destination, end);
    }

    /// <summary>
    /// Writes a tile of rows in each column up to the end of their diagonal tile, if the block <see cref="HasPanels"/>. A small triangle has
    /// short columns, and this fills it in a few long loops.
    /// </summary>
    public virtual void Panel(int panel, double* destination) => throw new NotSupportedException();
}
