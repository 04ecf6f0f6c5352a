// Package view shows results on a terminal page.
package view
