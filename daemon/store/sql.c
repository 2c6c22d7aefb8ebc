// SPDX-License-Identifier: GPL-2.0-or-later
/* Prepared statements, and SQLite's errors in words that name the cause. */
#include <errno.h>
#include <stdarg.h>
#include <string.h>

#include "internal.h"

static int prepare(struct store *store, const char *sql, sqlite3_stmt **statement)
{
	size_t i;
	int result;

	for (i = 0; i < STORE_STATEMENTS; i++) {
		if (!store->prepared[i].sql) {
			result = sqlite3_prepare_v3(store->db, sql, -1, SQLITE_PREPARE_PERSISTENT,
						    &store->prepared[i].statement, NULL);
			if (result)
				return result;
			store->prepared[i].sql = sql;
		}
		if (store->prepared[i].sql == sql) {
			*statement = store->prepared[i].statement;
			return SQLITE_OK;
		}
	}
	return SQLITE_INTERNAL;
}

static int bind_all(struct store *store, sqlite3_stmt **statement, const char *sql,
		    const char *types, va_list args)
{
	int i, result = prepare(store, sql, statement);
	const void *bytes;

	for (i = 1; !result && *types; i++, types++) {
		if (*types == 't') {
			result = sqlite3_bind_text(*statement, i, va_arg(args, const char *), -1,
						   SQLITE_STATIC);
		} else if (*types == 'b') {
			bytes = va_arg(args, const void *);
			result = sqlite3_bind_blob64(*statement, i, bytes, va_arg(args, size_t),
						     SQLITE_STATIC);
		} else if (*types == 'i') {
			result = sqlite3_bind_int(*statement, i, va_arg(args, int));
		} else {
			result = sqlite3_bind_int64(*statement, i, va_arg(args, int64_t));
		}
	}
	return result;
}

int sql_bind(struct store *store, sqlite3_stmt **statement, const char *sql, const char *types, ...)
{
	va_list args;
	int result;

	va_start(args, types);
	result = bind_all(store, statement, sql, types, args);
	va_end(args);
	return result;
}

int sql_finish(sqlite3_stmt *statement, int result)
{
	sqlite3_reset(statement);
	/* Texts are bound without a copy, and are about to go. */
	if (statement)
		sqlite3_clear_bindings(statement);
	return result == SQLITE_DONE || result == SQLITE_ROW ? SQLITE_OK : result;
}

int sql_run(struct store *store, const char *sql, const char *types, ...)
{
	sqlite3_stmt *statement;
	va_list args;
	int result;

	va_start(args, types);
	result = bind_all(store, &statement, sql, types, args);
	va_end(args);
	return result ? result : sql_finish(statement, sqlite3_step(statement));
}

int sql_number(struct store *store, const char *sql, int64_t *number)
{
	sqlite3_stmt *statement = NULL;
	int result = sqlite3_prepare_v2(store->db, sql, -1, &statement, NULL);

	if (!result)
		result = sqlite3_step(statement);
	*number = result == SQLITE_ROW ? sqlite3_column_int64(statement, 0) : 0;
	result = sql_finish(statement, result);
	sqlite3_finalize(statement);
	return result;
}

const char *sql_text(sqlite3_stmt *statement, int column)
{
	const unsigned char *text = sqlite3_column_text(statement, column);

	return text ? (const char *)text : "";
}

int sql_word(sqlite3_stmt *statement, int column, const char *const *words)
{
	int i;

	for (i = 0; words[i]; i++)
		if (strcmp(words[i], sql_text(statement, column)) == 0)
			return i;
	return -1;
}

int store_result(struct store *store, int result)
{
	const char *cause = NULL;
	int err;

	switch (result & 0xff) {
	case SQLITE_OK:
		return 0;
	case SQLITE_FULL:
		err = ENOSPC;
		cause = "the disk is full";
		break;
	case SQLITE_BUSY:
		err = EBUSY;
		cause = "it is in use, probably by another meterd";
		break;
	case SQLITE_ERROR: /* a table or a column is missing */
	case SQLITE_CORRUPT:
	case SQLITE_NOTADB:
		err = EBADMSG;
		cause = "it is damaged, or no store at all. Put a backup in its place, or move it away to start anew";
		break;
	case SQLITE_READONLY:
		err = EACCES;
		cause = "it or its directory cannot be written";
		break;
	case SQLITE_NOMEM:
		err = ENOMEM;
		break;
	case SQLITE_IOERR:
	case SQLITE_CANTOPEN:
		/* Only these renew it. */
		err = sqlite3_system_errno(store->db) ?: EIO;
		break;
	default:
		err = EIO;
		cause = sqlite3_errstr(result);
	}
	store->failing = true;
	return ml_file_fail(store->error, -err, store->path, 0, "%s",
			    cause ? cause : strerror(err));
}
